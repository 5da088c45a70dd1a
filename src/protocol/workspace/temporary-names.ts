// A temporary file's name says which process made it, so that what a killed one leaves can be cleared.
import { md5Hex } from "../../files/digest.ts";
import type { FileSystem } from "../../files/file-system.ts";
import { type Paths, pathsFor } from "../../files/paths.ts";
import { randomName } from "../../files/whole-files.ts";
import { hasEnded, thisProcess } from "../../platform/node/processes.ts";
import { encodeUtf8 } from "../../wire/bytes.ts";

/** The header of an `apple` file has a `%` in front. */
const TEMPORARY = /^%?\.p4wire-(?:(\w+)_(\d+)-)?.*\.tmp$/;

export const isTemporaryName = (name: string): boolean => TEMPORARY.test(name);

function findOwner(): { id: number; machine: string } | undefined {
  const found = thisProcess();
  return found && { id: found.id, machine: md5Hex(encodeUtf8(found.machine)).slice(0, 8) };
}

/** One command's temporary names, and the directories that it has worked in. */
export class TemporaryNames {
  readonly #fileSystem: FileSystem;
  readonly #paths: Paths;
  readonly #owner = findOwner();
  readonly #prefix = `.p4wire-${this.#owner ? `${this.#owner.machine}_${this.#owner.id}-` : ""}${
    randomName().slice(0, 8)
  }`;
  readonly #directories = new Set<string>();
  #count = 0;

  constructor(fileSystem: FileSystem) {
    this.#fileSystem = fileSystem;
    this.#paths = pathsFor(fileSystem.style);
  }

  beside(path: string): string {
    return this.#paths.join(this.visit(path), `${this.#prefix}-${this.#count++}.tmp`);
  }

  /** For a file of the user's that is set aside. The name has no owner, so it is never cleared. */
  keptBeside(path: string): string {
    return this.#paths.join(this.#paths.parent(path), `.p4wire-${randomName()}.tmp`);
  }

  /** Notes a file's directory for `clearLeftovers`, and gives it. */
  visit(path: string): string {
    const directory = this.#paths.parent(path);
    if (this.#owner) this.#directories.add(directory);
    return directory;
  }

  /** Removes the files of processes that have ended. The next sync comes by them, as their work was not recorded. */
  async clearLeftovers(): Promise<void> {
    for (const directory of this.#directories) {
      try {
        for (const name of await this.#fileSystem.readDirectory(directory)) {
          if (this.#isLeftover(name)) await this.#fileSystem.remove(this.#paths.join(directory, name));
        }
      } catch { /* They harm nothing, and can wait for another command. */ }
    }
  }

  #isLeftover(name: string): boolean {
    const match = TEMPORARY.exec(name);
    return match !== null && match[1] === this.#owner!.machine && hasEnded(Number(match[2]));
  }
}
