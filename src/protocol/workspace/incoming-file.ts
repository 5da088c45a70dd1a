import { andThen, type Awaitable } from "../../awaitable.ts";
import type { FileInfo } from "../../files/file-system.ts";
import type { ContentFormat } from "../../files/translate.ts";
import type { NewFile } from "../../platform/node/disk-shortcut.ts";
import type { RpcMessage } from "../../wire/rpc-message.ts";
import { ProgressTask } from "../callbacks/progress.ts";
import type { Command } from "../command.ts";
import type { Receiver } from "./receivers.ts";
import { StagedFile } from "./staged-file.ts";
import { refusal, Workspace } from "./workspace.ts";

/** What the server has said of a file that it is about to send. */
export interface Announced extends NewFile {
  readonly format: ContentFormat;
  readonly digest: string | undefined;
}

export function announced(message: RpcMessage, path: string, format: ContentFormat): Announced {
  const permissions = { writable: message.text("perms") === "rw", executable: format.type.executable };
  const modified = format.type.kind === "symlink" ? undefined : message.number("time");
  // With `digestType`, the digest is what the old file must have, not what the new one will.
  const digest = message.text("digestType") ? undefined : message.text("digest");
  return { path, permissions, modified, format, digest };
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

/** Lets the acknowledgement that follows find the file's time. */
export function noteArrival(command: Command, { path, modified }: NewFile): void {
  command.findSyncTime = () => modified || command.state(DiskClock).timeOfNewest(path);
}

/** A file on its way to the workspace. */
export class IncomingFile implements Receiver {
  readonly path: string;
  readonly #workspace: Workspace;
  readonly #file: Announced;
  readonly #staged: StagedFile;
  readonly #replaced: FileInfo | undefined;
  readonly #progress: ProgressTask | undefined;
  #received = 0;

  static async open(workspace: Workspace, file: Announced, replaced?: FileInfo, size?: number): Promise<IncomingFile> {
    const staged = await StagedFile.create(workspace, file.path, file.format, file.permissions.writable);
    return new IncomingFile(workspace, file, staged, replaced, size);
  }

  /** For a file that was meant to take a shortcut. The server may have changed a symlink since it was announced. */
  static async openLate(workspace: Workspace, file: Announced): Promise<IncomingFile> {
    await workspace.guard.entry(file.path);
    return await IncomingFile.open(workspace, file);
  }

  private constructor(workspace: Workspace, file: Announced, staged: StagedFile, replaced?: FileInfo, size?: number) {
    this.path = file.path;
    this.#workspace = workspace;
    this.#file = file;
    this.#staged = staged;
    this.#replaced = replaced;
    this.#progress = ProgressTask.forFile(workspace.command, 2, file.path, size);
  }

  write(data: Uint8Array): Awaitable<void> {
    this.#received += data.length;
    this.#progress?.reach(this.#file.format.type.gzipped ? this.#staged.hashed : this.#received);
    return this.#staged.write(data);
  }

  async close(message: RpcMessage): Promise<void> {
    if (!message.has("commit")) return await this.abandon();
    await this.commit();
    noteArrival(this.#workspace.command, this.#file);
  }

  async commit(): Promise<void> {
    const workspace = this.#workspace, staged = this.#staged, { path, digest, modified } = this.#file;
    const actual = await staged.finish();
    if (this.#file.format.type.gzipped) this.#progress?.reach(staged.hashed);
    if (digest && digest.toUpperCase() !== actual && workspace.tunable("lbr.verify.out", 1)) {
      throw refusal(`${path} corrupted during transfer (or bad on the server) ${actual} vs ${digest}`, 37);
    }
    if (modified) await staged.setModified(modified);
    if (this.#replaced?.kind === "directory") await workspace.fileSystem.removeDirectory(path);
    await staged.commit();
    if (this.#replaced && this.#replaced.kind !== "file") workspace.guard.forget();
    this.#progress?.finish(false);
  }

  abandon(): Promise<void> {
    this.#progress?.finish(true);
    return this.#staged.discard();
  }
}
