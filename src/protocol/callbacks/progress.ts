// Progress, as the server reports it and as our own transfers do.
import type { Callbacks, Command } from "../command.ts";
import type { Progress } from "../../settings/hooks.ts";

const KIB = 3;

/** Passes one task's progress to the caller, in step with the command's output. */
export class ProgressTask {
  #command: Command;

  constructor(command: Command, type: number) {
    this.#command = command;
    command.state(Tasks).unfinished.add(this);
    this.tell((progress) => progress.init?.(type));
  }

  /** A task for one file, or nothing when nobody listens. Its type is 1 to send and 2 to receive. */
  static forFile(command: Command, type: 1 | 2, path: string, size: number | undefined): ProgressTask | undefined {
    // The listener follows one task at a time, and the server's own count of files comes first.
    if (!command.settings.progress || command.state(Tasks).byHandle.size > 0) return undefined;
    const task = new ProgressTask(command, type);
    task.tell((progress) => progress.setDescription?.(path, KIB));
    if (size !== undefined) task.tell((progress) => progress.setTotal?.(Math.floor(size / 1024)));
    return task;
  }

  reach(bytes: number): void {
    this.tell((progress) => progress.update?.(Math.floor(bytes / 1024)));
  }

  finish(failed: boolean): void {
    if (this.#command.state(Tasks).unfinished.delete(this)) this.tell((progress) => progress.done?.(failed));
  }

  tell(call: (progress: Progress) => unknown): void {
    this.#command.results.delivery.run(() => call(this.#command.settings.progress!));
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
    const task = byHandle.get(handle) ?? new ProgressTask(command, message.number("type") ?? 0);
    byHandle.set(handle, task);
    const description = command.fieldsOf(message).get("desc");
    const [units = 0, total, position, done] = ["units", "total", "update", "done"].map((name) => message.number(name));
    if (description !== undefined) task.tell((progress) => progress.setDescription?.(description, units));
    if (total !== undefined) task.tell((progress) => progress.setTotal?.(total));
    if (position !== undefined) task.tell((progress) => progress.update?.(position));
    if (done === undefined) return;
    task.finish(done !== 0);
    byHandle.delete(handle);
  },
};
