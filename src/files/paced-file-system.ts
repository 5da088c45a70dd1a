// A command's view of its file system. Long work on a disk that answers at once would otherwise hold up the process.
import { sleep } from "../clock.ts";
import { andThen, type Awaitable } from "../awaitable.ts";
import type { FileSystem } from "./file-system.ts";
import { delegateTo, errorCode } from "./whole-files.ts";

export interface Pacing {
  /** Gives a promise when other work is due a turn, and throws when the command has been stopped. */
  pause(): Awaitable<void>;
  /** How long to keep trying while another program holds a file, in milliseconds. */
  readonly patience: number;
}

const RETRY_MS = 50;
/** How Windows says that a virus scanner, an indexer or an editor has the file open. */
const HELD = ["EBUSY", "EPERM", "EACCES"];

/** Pauses in reads and writes, and waits for held files. Other steps are never cut, so they can undo one another. */
export function pacedFileSystem(fileSystem: FileSystem, { pause, patience }: Pacing): FileSystem {
  const paced: FileSystem = {
    ...delegateTo(fileSystem),
    readDirectory: (path) => andThen(pause(), () => fileSystem.readDirectory(path)),
    open: (path) =>
      andThen(fileSystem.open(path), (source) => ({
        read: () => andThen(pause(), () => source.read()),
        close: () => source.close(),
      })),
    create: (path, permissions) =>
      andThen(fileSystem.create(path, permissions), (sink) => ({
        write: (bytes) => andThen(sink.write(bytes), pause),
        close: () => sink.close(),
      })),
  };
  if (fileSystem.style !== "windows") return paced;

  async function persist(step: () => Awaitable<void>): Promise<void> {
    for (let waited = 0;; waited += RETRY_MS) {
      try {
        return await step();
      } catch (thrown) {
        if (waited >= patience || !HELD.includes(errorCode(thrown) ?? "")) throw thrown;
      }
      await sleep(RETRY_MS);
      await pause();
    }
  }

  return {
    ...paced,
    remove: (path) => persist(() => fileSystem.remove(path)),
    rename: (from, to) => persist(() => fileSystem.rename(from, to)),
  };
}
