// Reconcile, status and clean: which known files changed, and which files are new?
import { P4Error } from "../../errors.ts";
import { createPathFilter } from "../../mapping/filter.ts";
import type { RpcMessage } from "../../wire/rpc-message.ts";
import type { FileInfo } from "../../files/file-system.ts";
import type { Callbacks, Command } from "../command.ts";
import { statusOf } from "./check.ts";
import { asBinary, fitsType, localDigest, type LocalFile, localFile } from "./local-content.ts";
import { Workspace } from "./workspace.ts";

const FILES_PER_REPLY = 1000;

/** The files that the server has asked about, which therefore are not new. */
class KnownFiles {
  #present = new Set<string>();
  #foldsCase: boolean;
  /** With a file gone, the server wants the new files' sizes, to look for a move. */
  anyMissing = false;

  constructor(command: Command) {
    this.#foldsCase = command.settings.fileSystem.style === "windows";
  }

  add(path: string): void {
    this.#present.add(this.#foldsCase ? path.toLowerCase() : path);
  }

  has(path: string): boolean {
    return this.#present.has(this.#foldsCase ? path.toLowerCase() : path);
  }

  clear(): void {
    this.#present.clear();
    this.anyMissing = false;
  }
}

async function reconcileEdit(workspace: Workspace, message: RpcMessage): Promise<void> {
  const { command } = workspace, known = command.state(KnownFiles);
  const type = message.text("type");
  const file = await localFile(workspace, message.required("path"), workspace.formatOf(message, type));
  if (!file.info) known.anyMissing = true;
  else if (message.has("digest") || !fitsType(file)) known.add(file.path);
  // With `reconcile -m`, an unchanged time and size are taken for unchanged content.
  const untouched = message.has("digest") && fitsType(file) && file.info!.modified === message.number("time") &&
    (message.number("fileSize") || file.info!.size) === file.info!.size;
  const status = untouched ? "same" : await statusOf(workspace, message, file);
  const time = status === "same" && !untouched && !message.has("digestType") ? { time: file.info!.modified } : {};
  command.reply(message, { type: type ?? "text", status, ...time });
}

/** Finds the files below a directory that are mapped, and neither known nor ignored. */
class Search {
  #workspace: Workspace;
  #message: RpcMessage;
  #known: KnownFiles;
  #isMapped: (path: string) => boolean;

  constructor(workspace: Workspace, message: RpcMessage) {
    const { command, fileSystem } = workspace;
    const slashed = (path: string) => fileSystem.style === "windows" ? path.replaceAll("\\", "/") : path;
    const filter = createPathFilter(message.list("mapTable").map(slashed), command.server.caseInsensitive);
    this.#workspace = workspace;
    this.#message = message;
    this.#known = command.state(KnownFiles);
    this.#isMapped = (path) => filter(slashed(path));
  }

  /** With `firstOnly`, each subdirectory is left after one find. */
  async *below(directory: string, firstOnly: boolean): AsyncGenerator<LocalFile> {
    const workspace = this.#workspace, { fileSystem, paths, command } = workspace;
    const rules = this.#message.has("skipIgnore") ? undefined : await workspace.ignoreRules();
    if (await rules?.ignoresDirectory(directory)) return;
    let names: string[] = [];
    await workspace.attempt(directory, undefined, async () => names = await fileSystem.readDirectory(directory));
    for (const name of names.sort()) {
      if (command.results.delivery.stopped) throw command.results.delivery.stopped;
      const path = paths.join(directory, name);
      if (this.#known.has(path)) continue;
      const info = await this.#describe(path).catch((thrown) => void workspace.fail(path, undefined, thrown));
      if (info?.kind !== "directory") {
        const file = info && await this.candidate(path, info);
        if (file) yield file;
      } else if (this.#message.has("traverse")) {
        for await (const file of this.below(path, firstOnly)) {
          yield file;
          if (firstOnly) break;
        }
      }
    }
  }

  async #describe(path: string): Promise<FileInfo | undefined> {
    const info = await this.#workspace.fileSystem.stat(path);
    // Deno lists bytes that are not UTF-8 as U+FFFD, which gives a name that nothing has.
    if (info || !path.includes("\ufffd") || !this.#isMapped(path) || await this.#isIgnored(path)) return info;
    throw new P4Error("FileError", "This runtime cannot use a name that is not UTF-8; use Node, or rename the file.");
  }

  async #isIgnored(path: string): Promise<boolean> {
    return !this.#message.has("skipIgnore") && await (await this.#workspace.ignoreRules()).ignoresFile(path);
  }

  async candidate(path: string, info: FileInfo): Promise<LocalFile | undefined> {
    const workspace = this.#workspace;
    const linksToDirectory = info.kind === "symlink" && (await workspace.statTarget(path))?.kind === "directory";
    if (this.#known.has(path) || !this.#isMapped(linksToDirectory ? `${path}/` : path)) return undefined;
    if (await this.#isIgnored(path)) return undefined;
    const format = workspace.formatOf(this.#message, undefined);
    // A tickets file inside the workspace is not even named.
    return await workspace.guard.entry(path).then(() => ({ path, info, format }), () => undefined);
  }
}

async function* newFiles(workspace: Workspace, message: RpcMessage, root: string): AsyncGenerator<LocalFile> {
  const search = new Search(workspace, message);
  const info = await workspace.fileSystem.stat(root);
  const isDirectory = (await workspace.statTarget(root))?.kind === "directory";
  if (isDirectory && (info?.kind === "directory" || message.has("traverse"))) {
    return yield* search.below(root, message.has("summary"));
  }
  const file = info && await search.candidate(root, info);
  if (file) yield file;
}

/** `status -s` names a subdirectory once, in place of the new files in it. */
function summaryOf({ paths }: Workspace, root: string, path: string, wholeRoot: boolean): string {
  if (wholeRoot) return paths.join(root, "...");
  let top = path;
  while (top !== root && paths.parent(top) !== root) top = paths.parent(top);
  return top === path ? path : paths.join(top, "...");
}

async function reconcileAdd(command: Command, request: RpcMessage): Promise<void> {
  const message = request.retain();
  const workspace = command.state(Workspace), known = command.state(KnownFiles);
  const [summary, wholeRoot, sendDigest, sendTime] = ["summary", "skipCurrent", "sendDigest", "sendTime"]
    .map((flag) => message.has(flag));
  if (summary) message.list("depotFiles").forEach((path) => known.add(path));
  const root = workspace.paths.resolve(command.settings.cwd, message.required("dir"));

  let fields: Record<string, string | number | undefined> = {}, count = 0;
  await workspace.attempt(root, undefined, async () => {
    await workspace.guard.target(root);
    for await (const file of newFiles(workspace, message, root)) {
      fields[`file${count}`] = summary ? summaryOf(workspace, root, file.path, wholeRoot) : file.path;
      if (sendDigest) fields[`digest${count}`] = await localDigest(workspace, asBinary(file)).catch(() => "");
      else if (known.anyMissing && !summary) fields[`fileSize${count}`] = file.info!.size;
      if (sendTime) fields[`time${count}`] = file.info!.modified;
      if (summary && wholeRoot) break;
      if (++count < FILES_PER_REPLY) continue;
      command.reply(message, fields);
      [fields, count] = [{}, 0];
      await command.connection.channel.flush();
    }
  });
  command.reply(message, fields);
}

export const reconcileCallbacks: Callbacks = {
  async "client-ReconcileEdit"(command, message) {
    const workspace = command.state(Workspace);
    await workspace.attempt(message.required("path"), undefined, () => reconcileEdit(workspace, message));
  },
  "client-ReconcileAdd": reconcileAdd,
  "client-ReconcileFlush": (command) => command.state(KnownFiles).clear(),
};
