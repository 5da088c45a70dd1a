// The search for new files, for reconcile, status and clean.
import { ifLasting } from "../../files/passing-faults.ts";
import { P4Error } from "../../errors.ts";
import { type FileInfo, type FileSystem, nameKey } from "../../files/file-system.ts";
import type { IgnoreRules } from "../../files/ignore.ts";
import { pathsFor } from "../../files/paths.ts";
import { errorCode, removeTree } from "../../files/whole-files.ts";
import { createPathFilter } from "../../mapping/path-filter.ts";
import type { RpcMessage } from "../../wire/rpc-message.ts";
import { PrivateFileError } from "./guard.ts";
import { isTemporaryName } from "./temporary-names.ts";
import type { Workspace } from "./workspace.ts";

export interface NewFile {
  readonly path: string;
  readonly info: FileInfo;
  /** The path as the server knows it. That keeps its spelling of the directory, however untidy. */
  readonly name: string;
}

interface Scope {
  /** The directory as the server spelled it, and its local path. */
  readonly spelled: string;
  readonly root: string;
  readonly mapping: string[];
  readonly rules: IgnoreRules | undefined;
}

async function canMakeLinks(fileSystem: FileSystem): Promise<boolean> {
  const directory = await fileSystem.makeTemporaryDirectory("p4wire-");
  try {
    await fileSystem.makeLink(pathsFor(fileSystem.style).join(directory, "link"), "target");
    return true;
  } catch (thrown) {
    if (errorCode(thrown) !== "EPERM") throw thrown;
    return false;
  } finally {
    await removeTree(fileSystem, directory);
  }
}

/** Finds the files below a directory that are mapped, and neither known nor ignored. */
export class Search {
  #workspace: Workspace;
  #scope: Scope;
  #isKnown: (path: string) => boolean;
  #isMapped: (path: string) => boolean;
  #canLink: Promise<boolean> | undefined;
  #followed = new Set<string>();

  private constructor(workspace: Workspace, scope: Scope, isKnown: (path: string) => boolean) {
    const { command, fileSystem } = workspace;
    const slashed = (path: string) => fileSystem.style === "windows" ? path.replaceAll("\\", "/") : path;
    const filter = createPathFilter(scope.mapping.map(slashed), command.server.caseInsensitive);
    this.#workspace = workspace;
    this.#scope = scope;
    this.#isKnown = isKnown;
    this.#isMapped = (path) => filter(slashed(path));
  }

  static async prepare(workspace: Workspace, message: RpcMessage, isKnown: (path: string) => boolean): Promise<Search> {
    const { names, guard } = workspace, directory = message.required("dir");
    const scope = {
      spelled: await names.decode(directory),
      root: await names.toLocal(directory),
      mapping: await Promise.all(message.list("mapTable").map((line) => names.decode(line))),
      rules: message.has("skipIgnore") ? undefined : await workspace.ignoreRules(),
    };
    await guard.target(scope.root);
    return new Search(workspace, scope, isKnown);
  }

  /**
   * A `summary` names each subdirectory once, in place of the new files in it. A symlink is a file, also when it is
   * the directory that the server names, unless a separator follows its name. A scan that deletes nothing also goes
   * through one that `cwd` is in, which is how a Root that is a symlink looks from here.
   */
  async *newFiles(traverse: boolean, summary: boolean): AsyncGenerator<NewFile> {
    const workspace = this.#workspace, { spelled, root } = this.#scope;
    const follows = (workspace.fileSystem.style === "posix" && /\/\.?$/.test(spelled)) ||
      (!workspace.cleaning && workspace.paths.isWithin(root, workspace.command.settings.cwd));
    const entry = await this.#describe(root);
    const info = follows && entry?.kind === "symlink" ? await workspace.statTarget(root) : entry;
    if (info?.kind === "directory") return yield* this.#below(root, traverse, summary);
    const file = info && await this.#candidate(root, info);
    if (file) yield file;
  }

  async *#below(directory: string, traverse: boolean, summary: boolean): AsyncGenerator<NewFile> {
    const workspace = this.#workspace, { fileSystem, paths } = workspace;
    if (await this.#scope.rules?.ignoresDirectory(directory)) return;
    let names: string[] = [];
    await workspace.examine(directory, async () => names = await fileSystem.readDirectory(directory));
    for (const name of names.sort()) {
      const path = paths.join(directory, name);
      if (this.#isKnown(path) || isTemporaryName(name)) continue;
      let isDirectory = false, file: NewFile | undefined;
      await workspace.examine(path, async () => {
        const info = await this.#describe(path);
        isDirectory = info?.kind === "directory";
        // Deno lists bytes that are not UTF-8 as U+FFFD, which gives a name that nothing has.
        if (info ? !isDirectory : name.includes("\ufffd")) file = await this.#candidate(path, info);
      });
      if (file) yield file;
      if (!isDirectory || !traverse) continue;
      for await (const found of this.#below(path, traverse, summary)) {
        yield summary ? { ...found, name: await this.#nameOf(paths.join(path, "...")) } : found;
        if (summary) break;
      }
    }
  }

  /**
   * What is at a path. To a p4.exe without the symlink privilege, a junction is a directory. A `clean` does not go
   * through one all the same, unless the current directory is behind it.
   */
  async #describe(path: string): Promise<FileInfo | undefined> {
    const { fileSystem, paths, command, cleaning } = this.#workspace, info = await fileSystem.stat(path);
    if (info?.kind !== "symlink" || fileSystem.style !== "windows") return info;
    const target = await this.#workspace.statTarget(path);
    if (target?.kind !== "directory" || await (this.#canLink ??= canMakeLinks(fileSystem))) return info;
    const real = await fileSystem.realPath(path);
    const isLoop = this.#followed.has(real) || paths.isWithin(real, await fileSystem.realPath(paths.parent(path)));
    if (isLoop || (cleaning && !paths.isWithin(path, command.settings.cwd))) {
      if (!await this.#scope.rules?.ignoresDirectory(path)) command.notify(`${path} - junction is not followed.`, 0);
      return undefined;
    }
    this.#followed.add(real);
    return target;
  }

  async #candidate(path: string, info: FileInfo | undefined): Promise<NewFile | undefined> {
    const workspace = this.#workspace;
    if (this.#isKnown(path) || await this.#scope.rules?.ignoresFile(path)) return undefined;
    const linksToDirectory = info?.kind === "symlink" && (await workspace.statTarget(path))?.kind === "directory";
    const text = await this.#textOf(path, false).catch(ifLasting(undefined)) ?? this.#spell(this.#relative(path));
    if (path !== this.#scope.root && !this.#isMapped(linksToDirectory ? `${text}/` : text)) return undefined;
    if (!info) {
      throw new P4Error("FileError", "This runtime cannot use a name that is not UTF-8; use Node, or rename the file.");
    }
    try {
      await workspace.guard.entry(path);
    } catch (thrown) {
      if (!(thrown instanceof PrivateFileError)) throw thrown;
      return void workspace.command.notify(`${path} - private file can't be added.`, 32);
    }
    if (workspace.cleaning && this.#isDecomposed(path)) {
      return void workspace.command.notify(`${path} - kept, as it may be opened under its composed name.`, 0);
    }
    return { path, info, name: await this.#nameOf(path) };
  }

  /** The server spares an opened file only under the very name that it has, and macOS may list another. */
  #isDecomposed(path: string): boolean {
    const relative = this.#relative(path), composed = relative.normalize(), { fileSystem } = this.#workspace;
    return relative !== composed && nameKey(fileSystem, relative) === nameKey(fileSystem, composed);
  }

  #relative(path: string): string {
    const { root } = this.#scope;
    return path.slice(this.#workspace.paths.join(root, "").length);
  }

  #spell(relative: string): string {
    return relative ? this.#workspace.paths.join(this.#scope.spelled, relative) : this.#scope.spelled;
  }

  async #textOf(path: string, certain: boolean): Promise<string> {
    return this.#spell(await this.#workspace.names.textOf(this.#relative(path), certain));
  }

  async #nameOf(path: string): Promise<string> {
    return await this.#workspace.names.encode(await this.#textOf(path, this.#workspace.cleaning));
  }
}
