import { P4Error } from "../../errors.ts";
import { canRead } from "../../platform/host.ts";
import type { FileSystem } from "../../files/file-system.ts";
import { type Paths, pathsFor } from "../../files/paths.ts";
import { errorCode } from "../../files/whole-files.ts";
import type { CommandSettings } from "../../settings/command-settings.ts";

/** Counts changes to symlinks and directories. It is shared, as commands on other connections use the same files. */
let generation = 0;

/**
 * Decides which paths a server may reach. It judges real paths, so neither `..` nor a symlink leads out.
 * What it has resolved is cached; call `forget` after changing a symlink or removing a directory.
 * A verdict holds only until the server's next message, which may change a symlink.
 */
export class Guard {
  #settings: CommandSettings;
  #fileSystem: FileSystem;
  #paths: Paths;
  #cache = { generation, realDirectories: new Map<string, string>() };
  #passed: { path: string; generation: number } | undefined;
  #limits: { roots: string[]; secrets: string[] } | undefined;

  constructor(settings: CommandSettings) {
    this.#settings = settings;
    this.#fileSystem = settings.fileSystem;
    this.#paths = pathsFor(settings.fileSystem.style);
  }

  /** Checks work on the directory entry itself, and returns the normal path to use for it. */
  async entry(requested: string): Promise<string> {
    // A file is judged when it is opened, and again before it is put in place.
    if (this.#passed?.path === requested && this.#passed.generation === generation) return requested;
    const path = this.#normal(requested), passed = { path, generation };
    this.#limits ??= await this.#resolveLimits();
    this.#check(path, await this.#realEntry(path), true);
    this.#passed = passed;
    return path;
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
    if (this.#settings.clientPath.length === 0) return;
    // Where `name/..` leads depends on whether that name is a symlink, now or later.
    const names = target.split(/[\\/]/).filter((name) => name !== "" && name !== ".");
    if (names.some((name, i) => name === ".." && i > 0 && names[i - 1] !== "..")) {
      throw new P4Error("FileError", `The symlink ${path} could lead out of clientPath, as its target is ${target}`);
    }
    await this.target(this.#paths.resolve(this.#paths.parent(await this.#realEntry(path)), target));
  }

  forget(): void {
    generation++;
  }

  #normal(requested: string): string {
    // Windows reads `name::$DATA`, `name.` and `NAME~1` as other names of one file, which defeats comparing names.
    const hasAlias = this.#fileSystem.style === "windows" && /^.{2,}:|[^.\\/][. ]+$|~\d(\.\w*)?$/.test(requested);
    if (requested.includes("\0") || hasAlias) {
      throw new P4Error("FileError", `${JSON.stringify(requested)} is not a safe file name.`);
    }
    return this.#paths.resolve(this.#settings.cwd, requested);
  }

  #check(path: string, real: string, replaces: boolean): void {
    const { roots, secrets } = this.#limits!;
    // Many disks ignore case. Replacing a directory above a private file would redirect it.
    const folded = real.toLowerCase();
    const reaches = (secret: string) =>
      secret === folded || (replaces && secret.startsWith(folded) && this.#paths.isWithin(folded, secret));
    if (secrets.some(reaches)) {
      throw new P4Error("FileError", `File ${path} is off limits: it holds tickets, trusted keys or settings.`);
    }
    if (roots.length > 0 && !roots.some((root) => this.#paths.isWithin(root, real))) {
      const permitted = this.#settings.clientPath.join(";");
      throw new P4Error("FileError", `File ${path} is not inside permitted filesystem path ${permitted}`);
    }
  }

  async #resolveLimits(): Promise<{ roots: string[]; secrets: string[] }> {
    const { clientPath, privateFiles, cwd } = this.#settings;
    const secrets: string[] = [];
    for (const file of privateFiles) {
      secrets.push(file);
      if (!canRead(this.#paths.parent(file))) continue;
      // A file in a directory that we cannot enter is out of the server's reach too.
      secrets.push(...await Promise.all([this.#realEntry(file), this.#real(file)]).catch(() => []));
    }
    const roots = await Promise.all(clientPath.map((root) => this.#real(this.#paths.resolve(cwd, root))));
    return { roots, secrets: [...new Set(secrets.map((secret) => secret.toLowerCase()))] };
  }

  async #realEntry(path: string): Promise<string> {
    const parent = this.#paths.parent(path);
    if (parent === path) return path;
    if (this.#cache.generation !== generation) this.#cache = { generation, realDirectories: new Map() };
    const { realDirectories } = this.#cache;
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
