// Files that the server sends: opened, written and closed under a handle.
import { andThen, type Awaitable, isPending } from "../../awaitable.ts";
import { P4Error } from "../../errors.ts";
import { isTextual } from "../../files/file-type.ts";
import { type ContentFormat, gunzipFilter } from "../../files/translate.ts";
import { NO_BYTES } from "../../wire/bytes.ts";
import type { RpcMessage } from "../../wire/rpc-message.ts";
import { ProgressTask } from "../callbacks/progress.ts";
import type { Callbacks, Command } from "../command.ts";
import { hasDigest, type LocalFile, localFile } from "./local-content.ts";
import { StagedFile } from "./staged-file.ts";
import { isSet, refusal, Workspace } from "./workspace.ts";

/** What is done with the content that comes under one handle. */
export interface Receiver {
  readonly path: string;
  write(data: Uint8Array, message: RpcMessage): Awaitable<void>;
  close(message: RpcMessage): Awaitable<void>;
  /** Cleans up after a failure. */
  abandon?(): Awaitable<void>;
}

/** The open handles. After a failure a handle stays, empty, and the rest of its content is dropped. */
export class Receivers {
  #open = new Map<string, Receiver | undefined>();
  #workspace: Workspace;

  constructor(command: Command) {
    this.#workspace = command.state(Workspace);
  }

  async open(message: RpcMessage, start: (workspace: Workspace) => Promise<Receiver>): Promise<void> {
    const handle = message.required("handle");
    await this.#open.get(handle)?.abandon?.();
    this.#open.set(handle, undefined);
    await this.#workspace.attempt(
      message.required("path"),
      handle,
      async () => this.#open.set(handle, await start(this.#workspace)),
    );
  }

  write(message: RpcMessage): Awaitable<void> {
    const handle = message.required("handle"), receiver = this.#find(handle);
    try {
      const pending = receiver?.write(message.requiredBytes("data"), message);
      if (isPending(pending)) return pending.catch((thrown) => this.#fail(handle, receiver!, thrown));
    } catch (thrown) {
      return this.#fail(handle, receiver!, thrown);
    }
  }

  /** Resolves to whether everything under the handle went well. */
  async close(message: RpcMessage): Promise<boolean> {
    const handle = message.required("handle"), receiver = this.#find(handle);
    try {
      await receiver?.close(message);
      return receiver !== undefined;
    } catch (thrown) {
      await this.#fail(handle, receiver!, thrown);
      return false;
    } finally {
      this.#open.delete(handle);
    }
  }

  #find(handle: string): Receiver | undefined {
    const receiver = this.#open.get(handle);
    if (receiver || this.#open.has(handle)) return receiver;
    throw new P4Error("ProtocolError", `The server used the handle "${handle}" without opening it.`);
  }

  async #fail(handle: string, receiver: Receiver, thrown: unknown): Promise<void> {
    this.#open.set(handle, undefined);
    await receiver.abandon?.();
    this.#workspace.fail(receiver.path, handle, thrown);
  }
}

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

async function receiveFile(workspace: Workspace, message: RpcMessage): Promise<Receiver> {
  const { command, fileSystem } = workspace;
  const format = workspace.formatOf(message, message.text("type"));
  const name = message.required("path");
  if (name === "-") return await printTo(workspace, format);
  if ((format.windows ? /^nul:?$/i : /^\/dev\/null$/).test(name)) return { path: name, write() {}, close() {} };
  const existing = await localFile(workspace, name, format);
  const { path, info } = existing;
  if (namesDirectory(workspace, name, existing)) {
    throw new P4Error("FileError", `open for write: ${name}: Is a directory`);
  }
  // With `digestType`, the digest is what the old file must have, not what the new one will.
  const digest = message.text("digest"), digestType = message.text("digestType");
  if (info && digestType && !await hasDigest(workspace, existing, [digest], digestType)) {
    throw refusal(`Can't update modified file ${path}`, 88);
  }
  if (isSet(message, "noclobber") && info?.writable && info.kind !== "symlink") {
    throw refusal(`Can't clobber writable file ${path}`, 4);
  }
  if (info?.kind === "other") throw new P4Error("FileError", `${path} is a device or a pipe, which is not replaced.`);

  const modified = format.type.kind === "symlink" ? undefined : message.number("time");
  const staged = await StagedFile.create(workspace, path, format, message.text("perms") === "rw");
  const progress = ProgressTask.forFile(command, 2, path, message.number("serverSize") ?? message.number("fileSize"));
  let received = 0;
  const abandon = () => {
    progress?.finish(true);
    return staged.discard();
  };
  return {
    path,
    abandon,
    write(data) {
      progress?.reach(received += data.length);
      return staged.write(data);
    },
    async close(closing) {
      if (!closing.has("commit")) return await abandon();
      const actual = await staged.finish();
      if (digest && !digestType && digest.toUpperCase() !== actual && workspace.tunable("lbr.verify.out", 1)) {
        throw refusal(`${path} corrupted during transfer (or bad on the server) ${actual} vs ${digest}`, 37);
      }
      if (modified) await staged.setModified(modified);
      if (info?.kind === "directory") await fileSystem.removeDirectory(path);
      await staged.commit();
      if (info && info.kind !== "file") workspace.guard.forget();
      command.findSyncTime = () => modified || command.state(DiskClock).timeOfNewest(path);
      progress?.finish(false);
    },
  };
}

export function writeToHandle(command: Command, message: RpcMessage): Awaitable<void> {
  return command.state(Receivers).write(message);
}

export async function closeHandle(command: Command, message: RpcMessage): Promise<void> {
  await command.state(Receivers).close(message);
}

export const receiveCallbacks: Callbacks = {
  "client-OpenFile"(command, message) {
    command.findSyncTime = undefined;
    // A refresh is never acknowledged, so its failure must not count against the next file.
    if (message.text("handle") === "sync") command.failedHandles.delete("sync");
    return command.state(Receivers).open(message, (workspace) => receiveFile(workspace, message));
  },
  "client-WriteFile": writeToHandle,
  "client-CloseFile": closeHandle,
};
