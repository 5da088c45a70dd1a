// Most of a sync is small, plain files that replace nothing of the user's. Such a file is kept in memory and written in
// one step. Whatever else it turns out to need, and any failure, is left to an `IncomingFile`.
import { andThen, type Awaitable } from "../../awaitable.ts";
import { md5Hex } from "../../files/digest.ts";
import { type ContentFormat, toWorkspaceLines } from "../../files/translate.ts";
import type { DiskShortcut } from "../../platform/node/disk-shortcut.ts";
import { gunzipAtOnce } from "../../platform/node/gunzip.ts";
import { concat, copy } from "../../wire/bytes.ts";
import type { RpcMessage } from "../../wire/rpc-message.ts";
import { isAscii } from "./file-names.ts";
import { type Announced, announced, IncomingFile, noteArrival } from "./incoming-file.ts";
import type { Receiver } from "./receivers.ts";
import { isSet, type Workspace } from "./workspace.ts";
import { SYNC_HANDLE, WriteBehind } from "./write-behind.ts";

export class SmallFile implements Receiver {
  readonly path: string;
  readonly #workspace: Workspace;
  readonly #disk: DiskShortcut;
  readonly #file: Announced;
  readonly #mayWriteBehind: boolean;
  readonly #generation: number;
  readonly #buffer: Uint8Array;
  #size = 0;
  #successor: IncomingFile | undefined;

  /** Gives nothing unless the file can be one. */
  static open(workspace: Workspace, message: RpcMessage, path: string, format: ContentFormat): SmallFile | undefined {
    const { shortcut } = workspace, { kind } = format.type;
    if (!shortcut || (kind !== "text" && kind !== "binary") || workspace.command.settings.progress) return;
    if (message.has("digestType") || !isAscii(path) || !workspace.guard.passesAsItIs(path)) return;
    const writer = shortcut.writerOf(path);
    if (!writer) return;
    const file = announced(message, path, format);
    // After a kill, a file that the server has not heard of is replaced by the next sync, unless `noclobber` protects it.
    const mayWriteBehind = writer === "any thread" && message.text("handle") === SYNC_HANDLE &&
      !(file.permissions.writable && isSet(message, "noclobber"));
    return new SmallFile(workspace, shortcut, file, mayWriteBehind);
  }

  private constructor(workspace: Workspace, disk: DiskShortcut, file: Announced, mayWriteBehind: boolean) {
    this.path = file.path;
    this.#workspace = workspace;
    this.#disk = disk;
    this.#file = file;
    this.#mayWriteBehind = mayWriteBehind;
    this.#generation = workspace.guard.generation;
    this.#buffer = workspace.borrowBuffer();
  }

  write(data: Uint8Array): Awaitable<void> {
    if (this.#successor || this.#size + data.length > this.#buffer.length) return this.#writeOn(data);
    this.#buffer.set(data, this.#size);
    this.#size += data.length;
  }

  close(message: RpcMessage): Awaitable<void> {
    const workspace = this.#workspace, behind = workspace.command.state(WriteBehind);
    const content = this.#mayWriteBehind && behind.wantsFile() && this.#checkedContent(message);
    if (!content) return andThen(behind.written(), () => this.#closeHere(message));
    behind.add(this.#file, content);
    workspace.returnBuffer(this.#buffer);
  }

  abandon(): Awaitable<void> {
    return this.#successor?.abandon();
  }

  #closeHere(message: RpcMessage): Awaitable<void> {
    const workspace = this.#workspace, file = this.#file, content = this.#checkedContent(message);
    if (!content || !this.#disk.put(workspace.temporaryNames.beside(file.path), file, content)) {
      return this.#closeOn(message);
    }
    workspace.returnBuffer(this.#buffer);
    noteArrival(workspace.command, file);
  }

  /** The content in the workspace's form, if it is all here, has its digest and may still be written. */
  #checkedContent(closing: RpcMessage): Uint8Array | undefined {
    if (this.#successor || !closing.has("commit") || this.#workspace.guard.generation !== this.#generation) return;
    const { format, digest } = this.#file, sent = this.#buffer.subarray(0, this.#size);
    const content = format.type.gzipped ? gunzipAtOnce(sent, this.#buffer.length) : sent;
    if (!content || (digest && digest !== md5Hex(content))) return;
    const lines = toWorkspaceLines(format);
    // A filter uses its memory again for each piece.
    return lines ? concat(Array.from(lines.push(content), copy)) : content;
  }

  #writeOn(data: Uint8Array): Awaitable<void> {
    return this.#successor ? this.#successor.write(data) : this.#handOver().then((next) => next.write(data));
  }

  async #closeOn(message: RpcMessage): Promise<void> {
    await (this.#successor ?? await this.#handOver()).close(message);
  }

  async #handOver(): Promise<IncomingFile> {
    const successor = this.#successor = await IncomingFile.openLate(this.#workspace, this.#file);
    await successor.write(this.#buffer.subarray(0, this.#size));
    this.#workspace.returnBuffer(this.#buffer);
    return successor;
  }
}
