// Lets another thread write a sync's small files, and holds the server's questions about them until they are there.
import { andThen, type Awaitable } from "../../awaitable.ts";
import { modeOf } from "../../platform/node/fs-calls.ts";
import { type Job, type Times, WriterThread } from "../../platform/node/writer-thread.ts";
import type { RpcMessage } from "../../wire/rpc-message.ts";
import type { Backlog, Command } from "../command.ts";
import { type Announced, IncomingFile } from "./incoming-file.ts";
import { asBinary } from "./local-content.ts";
import { Workspace } from "./workspace.ts";

/** The handle whose failures count for one file only. */
export const SYNC_HANDLE = "sync";

/** A shorter sync would end before the thread is ready. */
const FILES_BEFORE_THREAD = 100;
const BATCH_FILES = 32, MAX_BATCHES = 16;
/** These touch no file. */
const HARMLESS = new Set(["client-WriteFile", "client-FstatInfo", "client-Message"]);

interface Entry {
  readonly file: Announced;
  readonly content: Uint8Array;
  ack: RpcMessage | undefined;
}

class Batch {
  readonly entries: Entry[] = [];
  readonly jobs: Job[] = [];
  /** A `flush1` must not be answered before all that came before it. */
  readonly flushes: RpcMessage[] = [];
  readonly bytes: Uint8Array;
  size = 0;
  /** Present once it has gone to the thread. */
  tried: Promise<void> | undefined;
  /** The thread's answer. */
  times: Times | undefined;

  constructor(bytes: Uint8Array) {
    this.bytes = bytes;
  }
}

export class WriteBehind implements Backlog {
  readonly #command: Command;
  readonly #workspace: Workspace;
  /** All but the last have gone to the thread. */
  readonly #batches: Batch[] = [];
  /** The file that the next acknowledgement would be about. */
  #latest: Entry | undefined;
  #thread: WriterThread | undefined;
  #count = 0;

  constructor(command: Command) {
    this.#command = command;
    this.#workspace = command.state(Workspace);
  }

  /** Counts a file, and tells whether `add` may be called for it. */
  wantsFile(): boolean {
    // A handler or a stream may count on a file once the next one's record comes.
    if (!this.#command.results.collectedOnly || !this.#workspace.mayWriteBehind()) return false;
    if (++this.#count === FILES_BEFORE_THREAD) this.#thread = new WriterThread();
    return this.#thread?.ready ?? false;
  }

  /** Takes a file that has been checked, and a copy of its content, which is in the workspace's form. */
  add(file: Announced, content: Uint8Array): void {
    const batch = this.#batchWithRoom(content.length), { path, permissions, modified = 0 } = file;
    batch.bytes.set(content, batch.size);
    batch.jobs.push([this.#workspace.temporaryNames.beside(path), path, modeOf(permissions), content.length, modified]);
    const kept = batch.bytes.subarray(batch.size, batch.size += content.length);
    batch.entries.push(this.#latest = { file, content: kept, ack: undefined });
    if (batch.jobs.length === BATCH_FILES) this.#send(batch);
    this.#command.backlog = this;
  }

  judge(message: RpcMessage): "held" | "independent" | "dependent" {
    const { func } = message;
    if (HARMLESS.has(func)) return "independent";
    if (func === "flush1") {
      this.#batches.at(-1)!.flushes.push(message.retain());
      return "held";
    }
    if (message.text("handle") !== SYNC_HANDLE) return "dependent";
    if (func === "client-Ack" && this.#latest) {
      this.#latest.ack = message.retain();
      this.#latest = undefined;
      return "held";
    }
    if (func === "client-OpenFile") this.#latest = undefined;
    // A file that does not come here waits for `written` by itself.
    return func === "client-OpenFile" || func === "client-CloseFile" ? "independent" : "dependent";
  }

  get isDue(): boolean {
    return this.#batches[0].times !== undefined || this.#batches.length > MAX_BATCHES;
  }

  async advance(): Promise<void> {
    await this.#send(this.#batches[0]);
    while (this.#batches[0]?.times) await this.#conclude(this.#batches.shift()!);
    if (this.#batches.length === 0) this.#command.backlog = undefined;
  }

  async finish(): Promise<void> {
    await this.written();
    await this.advance();
  }

  written(): Promise<void> | undefined {
    const last = this.#batches.at(-1);
    return last && !last.times ? this.#send(last) : undefined;
  }

  dispose(): Awaitable<void> {
    return andThen(this.written(), () => this.#thread?.stop());
  }

  #batchWithRoom(size: number): Batch {
    const last = this.#batches.at(-1);
    if (last && !last.tried && last.size + size <= last.bytes.length) return last;
    if (last) this.#send(last);
    const spare = this.#workspace.borrowBuffer(), batch = new Batch(size > spare.length ? new Uint8Array(size) : spare);
    this.#batches.push(batch);
    return batch;
  }

  #send(batch: Batch): Promise<void> {
    return batch.tried ??= this.#thread!.write(batch.jobs, batch.bytes.subarray(0, batch.size)).then((times) => {
      batch.times = times;
    });
  }

  async #conclude({ entries, times, flushes, bytes }: Batch): Promise<void> {
    const failed: Entry[] = [];
    entries.forEach((entry, at) => times![at] === null ? failed.push(entry) : this.#acknowledge(entry, times![at]));
    for (const entry of failed) this.#acknowledge(entry, await this.#retry(entry));
    for (const flush of flushes) this.#command.reply(flush, undefined, "flush2");
    this.#workspace.returnBuffer(bytes);
  }

  /** The long way waits for a busy file, and says what is wrong. Gives the file's time, as the thread does. */
  async #retry({ file, content }: Entry): Promise<number | null> {
    const workspace = this.#workspace, { delivery } = this.#command.results;
    let time: number | null = null;
    await workspace.attempt(file.path, undefined, async () => {
      const incoming = await IncomingFile.openLate(workspace, { ...asBinary(file), digest: undefined });
      try {
        await incoming.write(content);
        await incoming.commit();
      } catch (thrown) {
        await incoming.abandon();
        throw thrown;
      }
      time = (await workspace.fileSystem.stat(file.path))?.modified ?? null;
    }).catch((thrown) => {
      // A stop must not keep the files after this one from being confirmed.
      if (!delivery.stopped) throw thrown;
    });
    return time;
  }

  #acknowledge(entry: Entry, syncTime: number | null): void {
    const command = this.#command, { ack } = entry;
    if (entry === this.#latest) {
      // Its acknowledgement is still to come, and takes the usual way.
      this.#latest = undefined;
      if (syncTime === null) command.failedHandles.add(SYNC_HANDLE);
      else command.findSyncTime = () => syncTime;
    } else if (ack && syncTime !== null) command.reply(ack, { syncTime });
    else if (ack?.has("decline")) command.reply(ack, undefined, ack.required("decline"));
  }
}
