// Most of a sync is small, plain files that replace nothing of the user's. Such a file is kept in memory and written in
// one step. Whatever else it turns out to need, and any failure, is left to an `IncomingFile`.
import type { Awaitable } from "../../awaitable.ts";
import { md5Hex } from "../../files/digest.ts";
import { type ContentFormat, toWorkspaceLines } from "../../files/translate.ts";
import type { DiskShortcut } from "../../platform/node/disk-shortcut.ts";
import { gunzipAtOnce } from "../../platform/node/gunzip.ts";
import type { RpcMessage } from "../../wire/rpc-message.ts";
import { isAscii } from "./file-names.ts";
import { type Announced, announced, IncomingFile, noteArrival } from "./incoming-file.ts";
import type { Receiver } from "./receivers.ts";
import type { Workspace } from "./workspace.ts";

export class SmallFile implements Receiver {
  readonly path: string;
  readonly #workspace: Workspace;
  readonly #disk: DiskShortcut;
  readonly #file: Announced;
  readonly #generation: number;
  readonly #buffer: Uint8Array;
  #size = 0;
  #successor: IncomingFile | undefined;

  /** Gives nothing unless the file can be one. */
  static open(workspace: Workspace, message: RpcMessage, path: string, format: ContentFormat): SmallFile | undefined {
    const { shortcut } = workspace, { kind } = format.type;
    if (!shortcut || (kind !== "text" && kind !== "binary") || workspace.command.settings.progress) return;
    if (message.has("digestType") || !isAscii(path) || !workspace.guard.passesAsItIs(path)) return;
    if (!shortcut.mayPut(path)) return;
    return new SmallFile(workspace, shortcut, announced(message, path, format));
  }

  private constructor(workspace: Workspace, disk: DiskShortcut, file: Announced) {
    this.path = file.path;
    this.#workspace = workspace;
    this.#disk = disk;
    this.#file = file;
    this.#generation = workspace.guard.generation;
    this.#buffer = workspace.borrowBuffer();
  }

  write(data: Uint8Array): Awaitable<void> {
    if (this.#successor || this.#size + data.length > this.#buffer.length) return this.#writeOn(data);
    this.#buffer.set(data, this.#size);
    this.#size += data.length;
  }

  close(message: RpcMessage): Awaitable<void> {
    if (this.#successor || !message.has("commit") || !this.#put()) return this.#closeOn(message);
    this.#workspace.returnBuffer(this.#buffer);
    noteArrival(this.#workspace.command, this.#file);
  }

  abandon(): Awaitable<void> {
    return this.#successor?.abandon();
  }

  #put(): boolean {
    const workspace = this.#workspace, file = this.#file, sent = this.#buffer.subarray(0, this.#size);
    if (workspace.guard.generation !== this.#generation) return false;
    const content = file.format.type.gzipped ? gunzipAtOnce(sent, this.#buffer.length) : sent;
    if (!content || (file.digest && file.digest !== md5Hex(content))) return false;
    const pieces = toWorkspaceLines(file.format)?.push(content) ?? [content];
    return this.#disk.put(workspace.temporaryNames.beside(file.path), file, pieces);
  }

  #writeOn(data: Uint8Array): Awaitable<void> {
    return this.#successor ? this.#successor.write(data) : this.#handOver().then((next) => next.write(data));
  }

  async #closeOn(message: RpcMessage): Promise<void> {
    await (this.#successor ?? await this.#handOver()).close(message);
  }

  async #handOver(): Promise<IncomingFile> {
    // The server may have changed a symlink since the file was opened.
    await this.#workspace.guard.entry(this.path);
    const successor = this.#successor = await IncomingFile.open(this.#workspace, this.#file);
    await successor.write(this.#buffer.subarray(0, this.#size));
    this.#workspace.returnBuffer(this.#buffer);
    return successor;
  }
}
