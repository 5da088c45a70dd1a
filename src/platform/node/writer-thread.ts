// A thread that puts small files in place, while the main one reads the next from the server.
import type { Worker } from "node:worker_threads";
import { attempt, builtin } from "../../runtime/abilities.ts";
import { checkDescriptors } from "../../runtime/lazy.ts";

/** A file to write, whose content follows that of the one before it. */
export type Job = readonly [temporary: string, path: string, mode: number, size: number, modified: number];

/**
 * It does what `DiskShortcut.put` does, and answers with the files' times. It is text, so that no
 * bundler has to know of it. So are its messages: Deno searches any other, index by index.
 */
const PROGRAM = `
const fs = process.getBuiltinModule("node:fs"), { dirname } = process.getBuiltinModule("node:path");
const { parentPort } = process.getBuiltinModule("node:worker_threads");

function create(path, mode) {
  try {
    return fs.openSync(path, "wx", mode);
  } catch (thrown) {
    if (thrown.code !== "ENOENT") throw thrown;
    fs.mkdirSync(dirname(path), { recursive: true });
    return fs.openSync(path, "wx", mode);
  }
}

// Once a file has the present second, so have those written after it, and the disk need not be asked.
let second;
function timeOf(descriptor) {
  if (second !== Math.floor(Date.now() / 1000)) second = Math.floor(fs.fstatSync(descriptor).mtimeMs / 1000);
  return second;
}

function put([temporary, path, mode, size, modified], bytes, start) {
  const descriptor = create(temporary, mode);
  let time;
  try {
    try {
      for (let at = 0; at < size;) at += fs.writeSync(descriptor, bytes, start + at, size - at);
      time = modified || timeOf(descriptor);
    } finally {
      fs.closeSync(descriptor);
    }
    if (modified) fs.utimesSync(temporary, new Date(), new Date(modified * 1000));
    fs.renameSync(temporary, path);
    return time;
  } catch (thrown) {
    fs.unlinkSync(temporary);
    throw thrown;
  }
}

parentPort.on("message", ([jobs, content]) => {
  const bytes = new Uint8Array(content), times = [];
  let start = 0;
  for (const job of JSON.parse(jobs)) {
    try {
      times.push(put(job, bytes, start));
    } catch {
      times.push(null);
    }
    start += job[3];
  }
  parentPort.postMessage(JSON.stringify(times));
});
parentPort.postMessage("[]");`;

/** When each file was modified, in seconds since 1970, or `null` if it could not be written. */
export type Times = (number | null)[];

export class WriterThread {
  /** It is not while it starts, and never if it cannot, for want of a permission or of descriptors. */
  ready = false;
  readonly #worker: Worker | undefined;
  /** Who waits for each answer. They get nothing if the thread has ended. */
  readonly #waiters: ((times?: Times) => void)[] = [(greeting) => this.ready = greeting !== undefined];

  constructor() {
    this.#worker = attempt(() => {
      // A thread would take the last ones from the sync, and Deno ends the process if they do not suffice.
      checkDescriptors();
      return new (builtin("worker_threads").Worker)(PROGRAM, { eval: true, execArgv: [], env: {} });
    });
    this.#worker?.on("message", (answer) => this.#waiters.shift()?.(JSON.parse(answer)));
    for (const ending of ["error", "exit"]) this.#worker?.on(ending, () => this.#end());
  }

  /** Writes the files in order, after all that it was given before. */
  write(jobs: readonly Job[], content: Uint8Array): Promise<Times> {
    return new Promise((resolve) => {
      const waiter = (times: Times = jobs.map(() => null)) => resolve(times);
      if (!this.ready) return waiter();
      this.#waiters.push(waiter);
      const { buffer } = content.slice();
      this.#worker!.postMessage([JSON.stringify(jobs), buffer], [buffer]);
    });
  }

  /** Call it only when all that it was given is written. */
  stop(): void {
    this.#worker?.terminate();
  }

  #end(): void {
    this.ready = false;
    for (const waiter of this.#waiters.splice(0)) waiter();
  }
}
