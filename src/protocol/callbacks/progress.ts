// Progress, as the server reports it and as our own transfers do.
import type { Progress } from "../../settings/hooks.ts";
import type { Callbacks, Command } from "../command.ts";
import type { Results } from "../results.ts";

const KIB = 3;

type Report = (progress: Progress) => unknown;

/** A listener follows one task at a time, so those of parallel connections wait here until the first has ended. */
const tasksInOrder = new WeakMap<Results, ProgressTask[]>();

/** Passes one task's progress to the caller, in step with the command's output. */
export class ProgressTask {
  readonly #command: Command;
  readonly #order: ProgressTask[];
  /** What the listener has not heard yet, the latest of each kind. */
  readonly #unheard = new Map<keyof Progress, Report>();
  readonly #countsFiles: boolean;
  #finished = false;
  /** For a file, in KiB. */
  #total = Infinity;
  #position: number | undefined;

  constructor(command: Command, type: number, countsFiles = false) {
    this.#command = command;
    this.#countsFiles = countsFiles;
    tasksInOrder.set(command.results, this.#order = tasksInOrder.get(command.results) ?? []);
    this.#order.push(this);
    command.state(Tasks).unfinished.add(this);
    this.tell("init", (progress) => progress.init?.(type));
  }

  /** A task for one file, or nothing when nobody listens. Its type is 1 to send and 2 to receive. */
  static forFile(command: Command, type: 1 | 2, path: string, size: number | undefined): ProgressTask | undefined {
    // The server's own count of files takes the place of a task for each.
    if (!command.settings.progress || tasksInOrder.get(command.results)?.some((task) => task.#countsFiles)) return;
    const task = new ProgressTask(command, type);
    task.tell("setDescription", (progress) => progress.setDescription?.(path, KIB));
    if (size === undefined) return task;
    const total = task.#total = Math.floor(size / 1024);
    task.tell("setTotal", (progress) => progress.setTotal?.(total));
    return task;
  }

  reach(bytes: number): void {
    const position = this.#position = Math.min(Math.floor(bytes / 1024), this.#total);
    this.tell("update", (progress) => progress.update?.(position));
  }

  finish(failed: boolean): void {
    if (!this.#command.state(Tasks).unfinished.delete(this)) return;
    // Line ends, charsets and compression make what was counted differ from the size that was announced.
    if (!failed && this.#total < Infinity && this.#position !== this.#total) this.reach(Infinity);
    this.#finished = true;
    this.tell("done", (progress) => progress.done?.(failed));
  }

  tell(kind: keyof Progress, report: Report): void {
    const { results: { delivery }, settings: { progress } } = this.#command;
    this.#unheard.set(kind, report);
    for (let first; (first = this.#order[0]); this.#order.shift()) {
      for (const report of first.#unheard.values()) delivery.run("progress", () => report(progress!));
      first.#unheard.clear();
      if (!first.#finished) return;
    }
  }
}

class Tasks {
  readonly byHandle = new Map<string, ProgressTask>();
  readonly unfinished = new Set<ProgressTask>();

  dispose(): void {
    for (const task of this.unfinished) task.finish(true);
  }
}

export const progressCallbacks: Callbacks = {
  "client-Progress"(command, message) {
    if (!command.settings.progress) return;
    const { byHandle } = command.state(Tasks);
    const handle = message.required("handle");
    const task = byHandle.get(handle) ?? new ProgressTask(command, message.number("type") ?? 0, true);
    byHandle.set(handle, task);
    const description = command.fieldsOf(message).get("desc");
    const [units = 0, total, position, done] = ["units", "total", "update", "done"].map((name) => message.number(name));
    if (description !== undefined) {
      task.tell("setDescription", (progress) => progress.setDescription?.(description, units));
    }
    if (total !== undefined) task.tell("setTotal", (progress) => progress.setTotal?.(total));
    if (position !== undefined) task.tell("update", (progress) => progress.update?.(position));
    if (done === undefined) return;
    task.finish(done !== 0);
    byHandle.delete(handle);
  },
};
