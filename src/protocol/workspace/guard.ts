import { ifLasting } from "../../files/passing-faults.ts";
import type { Awaitable } from "../../awaitable.ts";
import { P4Error } from "../../errors.ts";
import { canRead } from "../../runtime/permissions.ts";
import type { FileSystem } from "../../files/file-system.ts";
import { type Paths, pathsFor } from "../../files/paths.ts";
import { errorCode } from "../../files/whole-files.ts";
import type { CommandSettings } from "../../settings/command-settings.ts";

/** Counts changes to symlinks and directories. It is shared, as commands on other connections use the same files. */
let generation = 0;

/** Windows reads `name::$DATA` and `name.` as other names of one file, and `CON` or `COM1` as a device. */
const WINDOWS_ALIAS = /(?<!^(\\\\\?\\)?[a-z]):|[^.\\/][. ]+$|\\(con|prn|aux|nul|com[1-9]|lpt[1-9])$/i;
/** `NAME~1` is a legal name, but can also be the short name of another file. */
const SHORT_NAME = /~\d[^\\]*$/;

/** Any disk may ignore case and the composition of accents. */
const looseKey = (path: string) => path.normalize().toLowerCase();

function emptyCache() {
  /** Any name may be used in an open directory: it is permitted, and has no private file below it. */
  return { generation, realDirectories: new Map<string, string>(), openDirectories: new Set<string>() };
}

export class PrivateFileError extends P4Error<"FileError"> {}

/**
 * Decides which paths a server may reach. It judges real paths, so neither `..` nor a symlink leads out.
 * What it has resolved is cached; call `forget` after changing a symlink or removing a directory.
 * A verdict holds only until the server's next message, which may change a symlink.
 */
export class Guard {
  #settings: CommandSettings;
  #fileSystem: FileSystem;
  #paths: Paths;
  #cache = emptyCache();
  #limits: { roots: string[]; secrets: string[] } | undefined;

  constructor(settings: CommandSettings) {
    this.#settings = settings;
    this.#fileSystem = settings.fileSystem;
    this.#paths = pathsFor(settings.fileSystem.style);
  }

  /** Checks work on the directory entry itself, and returns the normal path to use for it. */
  entry(requested: string): Awaitable<string> {
    const path = this.#normal(requested), directory = this.#paths.parent(path);
    return this.#currentCache().openDirectories.has(directory) ? path : this.#judgeEntry(path, directory);
  }

  /** Whether `entry` would give this very path, without a look at the disk. */
  passesAsItIs(path: string): boolean {
    return this.#currentCache().openDirectories.has(this.#paths.parent(path)) && this.#normal(path) === path;
  }

  /** Checks work on what a path leads to, such as reading through a symlink. Returns the real path. */
  async target(requested: string): Promise<string> {
    const path = this.#normal(requested);
    this.#limits ??= await this.#resolveLimits();
    const real = await this.#real(path);
    this.#check(path, real, false);
    return real;
  }

  /** Checks a symlink that the server wants made. */
  async link(path: string, target: string): Promise<void> {
    if (this.#settings.clientPath.length === 0 || this.#settings.tunable("filesys.restrictsymlinks") === "0") return;
    // Where `name/..` leads depends on whether that name is a symlink, now or later.
    const names = target.split(/[\\/]/).filter((name) => name !== "" && name !== ".");
    if (names.some((name, i) => name === ".." && i > 0 && names[i - 1] !== "..")) {
      throw new P4Error("FileError", `The symlink ${path} could lead out of clientPath, as its target is ${target}`);
    }
    await this.target(this.#paths.resolve(this.#paths.parent(await this.#realEntry(path)), target));
  }

  /** Changes whenever earlier verdicts may no longer hold. */
  get generation(): number {
    return generation;
  }

  forget(): void {
    generation++;
  }

  async #judgeEntry(path: string, directory: string): Promise<string> {
    const { openDirectories } = this.#currentCache();
    const { secrets } = this.#limits ??= await this.#resolveLimits();
    const real = await this.#realEntry(path), realDirectory = this.#paths.parent(real), key = looseKey(realDirectory);
    this.#check(path, real, true);
    if (this.#isPermitted(realDirectory) && !secrets.some((secret) => this.#paths.isWithin(key, secret))) {
      openDirectories.add(directory);
    } else if (this.#fileSystem.style === "windows" && SHORT_NAME.test(path)) {
      this.#checkPrivate(path, await this.#real(path));
    }
    return path;
  }

  #currentCache(): ReturnType<typeof emptyCache> {
    return this.#cache.generation === generation ? this.#cache : this.#cache = emptyCache();
  }

  #isPermitted(real: string): boolean {
    const { roots } = this.#limits!;
    return roots.length === 0 || roots.some((root) => this.#paths.isWithin(root, real));
  }

  #normal(requested: string): string {
    const path = this.#paths.resolve(this.#settings.cwd, requested);
    if (path.includes("\0") || (this.#fileSystem.style === "windows" && WINDOWS_ALIAS.test(path))) {
      throw new P4Error("FileError", `${JSON.stringify(requested)} is not a safe file name.`);
    }
    return path;
  }

  #check(path: string, real: string, replaces: boolean): void {
    this.#checkPrivate(path, real, replaces);
    if (!this.#isPermitted(real)) {
      const permitted = this.#settings.clientPath.join(";");
      throw new P4Error("FileError", `File ${path} is not inside permitted filesystem path ${permitted}`);
    }
  }

  #checkPrivate(path: string, real: string, replaces = true): void {
    // Replacing a directory above a private file would redirect it.
    const key = looseKey(real);
    const reaches = (secret: string) =>
      secret === key || (replaces && secret.startsWith(key) && this.#paths.isWithin(key, secret));
    if (this.#limits!.secrets.some(reaches)) {
      throw new PrivateFileError(
        "FileError",
        `File ${path} is off limits: it holds tickets, trusted keys or settings.`,
      );
    }
  }

  async #resolveLimits(): Promise<{ roots: string[]; secrets: string[] }> {
    const { clientPath, privateFiles, cwd } = this.#settings;
    const secrets: string[] = [];
    for (const file of privateFiles) {
      secrets.push(file);
      if (!canRead(this.#paths.parent(file))) continue;
      // A file in a directory that we cannot enter is out of the server's reach too.
      secrets.push(...await Promise.all([this.#realEntry(file), this.#real(file)]).catch(ifLasting([])));
    }
    const roots = await Promise.all(clientPath.map((root) => this.#real(this.#paths.resolve(cwd, root))));
    return { roots, secrets: [...new Set(secrets.map(looseKey))] };
  }

  async #realEntry(path: string): Promise<string> {
    const parent = this.#paths.parent(path);
    if (parent === path) return path;
    const { realDirectories } = this.#currentCache();
    let real = realDirectories.get(parent);
    if (real === undefined) realDirectories.set(parent, real = await this.#real(parent));
    return this.#paths.join(real, this.#paths.name(path));
  }

  /** The part of a path that does not exist yet cannot be a link. */
  async #real(path: string): Promise<string> {
    try {
      return await this.#fileSystem.realPath(path);
    } catch (thrown) {
      if (errorCode(thrown) !== "ENOENT" && errorCode(thrown) !== "ENOTDIR") throw thrown;
      return await this.#realEntry(path);
    }
  }
}
