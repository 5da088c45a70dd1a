// Files that the server sends for the workspace.
import { andThen, type Awaitable, inOrder } from "../../awaitable.ts";
import { P4Error } from "../../errors.ts";
import { isTextual } from "../../files/file-type.ts";
import { type ContentFormat, gunzipFilter } from "../../files/translate.ts";
import { NO_BYTES } from "../../wire/bytes.ts";
import type { RpcMessage } from "../../wire/rpc-message.ts";
import { ProgressTask } from "../callbacks/progress.ts";
import type { Callbacks, Command } from "../command.ts";
import { hasDigest, type LocalFile, localFile } from "./local-content.ts";
import { closeHandle, type Receiver, Receivers, writeToHandle } from "./receivers.ts";
import { StagedFile } from "./staged-file.ts";
import { isSet, refusal, Workspace } from "./workspace.ts";

/** The time that the disk has given to new files. */
class DiskClock {
  #workspace: Workspace;
  #second: number | undefined;

  constructor(command: Command) {
    this.#workspace = command.state(Workspace);
  }

  /** Once a file has the present second, so have those written after it, and the disk need not be asked. */
  timeOfNewest(path: string): Awaitable<number | undefined> {
    if (this.#second === Math.floor(Date.now() / 1000)) return this.#second;
    return andThen(this.#workspace.fileSystem.stat(path), (written) => this.#second = written?.modified);
  }
}

/** For `print -o -`, where `p4` writes to its standard output: the content becomes results, as without `-o`. */
async function printTo({ command }: Workspace, { type }: ContentFormat): Promise<Receiver> {
  const gunzip = type.gzipped ? await gunzipFilter() : undefined;
  const decode = isTextual(type) && !command.raw ? command.codec.createDecoder() : undefined;
  const show = (pieces: Iterable<Uint8Array>, last = false) => {
    for (const piece of pieces) {
      const content = decode?.(piece, last) ?? piece;
      if (content.length > 0) command.results.content(isTextual(type) ? "outputText" : "outputBinary", content);
    }
  };
  return {
    path: "-",
    write: (data) => show(gunzip?.push(data) ?? [data]),
    close() {
      show(gunzip?.end() ?? []);
      show([NO_BYTES], true);
    },
  };
}

/** `print -o name/` must not replace the file `name`. Only a workspace file takes the place of an empty directory. */
function namesDirectory({ command }: Workspace, name: string, { info, format }: LocalFile): boolean {
  if (command.request.name !== "print") return false;
  return info?.kind === "directory" || (format.windows ? /[\\/]\.?$/ : /\/\.?$/).test(name);
}

function receiveFile(workspace: Workspace, message: RpcMessage): Awaitable<Receiver> {
  const format = workspace.formatOf(message, message.text("type")), name = message.required("path");
  if (name === "-") return printTo(workspace, format);
  if (format.windows ? /^nul:?$/i.test(name) : name === "/dev/null") return { path: name, write() {}, close() {} };
  return andThen(localFile(workspace, name, format), (existing) => {
    if (namesDirectory(workspace, name, existing)) {
      throw new P4Error("FileError", `open for write: ${name}: Is a directory`);
    }
    const checked = existing.info && checkReplaceable(workspace, message, existing);
    return andThen(checked, () => stage(workspace, message, existing));
  });
}

function checkReplaceable(workspace: Workspace, message: RpcMessage, existing: LocalFile): Awaitable<void> {
  // With `digestType`, the digest is what the old file must have, not what the new one will.
  const { path, info } = existing, digestType = message.text("digestType");
  const isUnchanged = !digestType || hasDigest(workspace, existing, [message.text("digest")], digestType);
  return andThen<unknown, void>(isUnchanged, (isUnchanged) => {
    if (!isUnchanged) throw refusal(`Can't update modified file ${path}`, 88);
    if (isSet(message, "noclobber") && info!.writable && info!.kind !== "symlink") {
      throw refusal(`Can't clobber writable file ${path}`, 4);
    }
    if (info!.kind === "other") throw new P4Error("FileError", `${path} is a device or a pipe, which is not replaced.`);
  });
}

function stage(workspace: Workspace, message: RpcMessage, existing: LocalFile): Awaitable<Receiver> {
  const staged = StagedFile.create(workspace, existing.path, existing.format, message.text("perms") === "rw");
  return andThen(staged, (staged) => new IncomingFile(workspace, message, existing, staged));
}

/** A file on its way to the workspace. */
class IncomingFile implements Receiver {
  readonly path: string;
  readonly #workspace: Workspace;
  readonly #staged: StagedFile;
  readonly #replaced: LocalFile["info"];
  readonly #digest: string | undefined;
  readonly #modified: number | undefined;
  readonly #progress: ProgressTask | undefined;
  #received = 0;

  constructor(workspace: Workspace, message: RpcMessage, { path, info, format }: LocalFile, staged: StagedFile) {
    this.path = path;
    this.#workspace = workspace;
    this.#staged = staged;
    this.#replaced = info;
    this.#digest = message.text("digestType") ? undefined : message.text("digest");
    this.#modified = format.type.kind === "symlink" ? undefined : message.number("time");
    const size = message.number("serverSize") ?? message.number("fileSize");
    this.#progress = ProgressTask.forFile(workspace.command, 2, path, size);
  }

  write(data: Uint8Array): Awaitable<void> {
    this.#progress?.reach(this.#received += data.length);
    return this.#staged.write(data);
  }

  close(message: RpcMessage): Awaitable<void> {
    if (!message.has("commit")) return this.abandon();
    return inOrder([
      () => andThen(this.#staged.finish(), (actual) => this.#verify(actual)),
      () => this.#modified && this.#staged.setModified(this.#modified),
      () => this.#replaced?.kind === "directory" && this.#workspace.fileSystem.removeDirectory(this.path),
      () => this.#staged.commit(),
      () => this.#noteArrival(),
    ]);
  }

  abandon(): Promise<void> {
    this.#progress?.finish(true);
    return this.#staged.discard();
  }

  #verify(actual: string): void {
    const digest = this.#digest;
    if (!digest || digest === actual || digest.toUpperCase() === actual) return;
    if (!this.#workspace.tunable("lbr.verify.out", 1)) return;
    throw refusal(`${this.path} corrupted during transfer (or bad on the server) ${actual} vs ${digest}`, 37);
  }

  #noteArrival(): void {
    const { command, guard } = this.#workspace;
    if (this.#replaced && this.#replaced.kind !== "file") guard.forget();
    command.findSyncTime = () => this.#modified || command.state(DiskClock).timeOfNewest(this.path);
    this.#progress?.finish(false);
  }
}

export const receiveCallbacks: Callbacks = {
  "client-OpenFile"(command, message) {
    command.findSyncTime = undefined;
    // A refresh is never acknowledged, so its failure must not count against the next file.
    if (message.text("handle") === "sync") command.failedHandles.delete("sync");
    return command.state(Receivers).open(message, receiveFile);
  },
  "client-WriteFile": writeToHandle,
  "client-CloseFile": closeHandle,
};
