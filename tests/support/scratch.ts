import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";

export interface Scratch extends Disposable {
  /** The folder's real path. */
  readonly path: string;
  /** A path inside the folder. */
  join(...parts: string[]): string;
  /** Writes a file inside the folder, makes its directories, and returns its full path. */
  write(name: string, content: string | Uint8Array): string;
  remove(): void;
}

/** A temporary folder: `using folder = scratch()`. */
export function scratch(): Scratch {
  const path = realpathSync(mkdtempSync(join(tmpdir(), "p4wire-test-")));
  const remove = () => rmSync(path, { recursive: true, force: true, maxRetries: 3 });
  return {
    path,
    join: (...parts) => join(path, ...parts),
    write(name, content) {
      const file = join(path, name);
      mkdirSync(dirname(file), { recursive: true });
      writeFileSync(file, content);
      return file;
    },
    remove,
    [Symbol.dispose]: remove,
  };
}
