// Content that the server sends: opened, written and closed under a handle.
import { andThen, type Awaitable, isPending } from "../../awaitable.ts";
import { P4Error } from "../../errors.ts";
import type { RpcMessage } from "../../wire/rpc-message.ts";
import type { Command } from "../command.ts";
import { Workspace } from "./workspace.ts";

/** What is done with the content that comes under one handle. */
export interface Receiver {
  readonly path: string;
  write(data: Uint8Array, message: RpcMessage): Awaitable<void>;
  close(message: RpcMessage): Awaitable<void>;
  /** Cleans up after a failure. */
  abandon?(): Awaitable<void>;
}

type Start = (workspace: Workspace, message: RpcMessage) => Awaitable<Receiver>;

/** The open handles. After a failure a handle stays, empty, and the rest of its content is dropped. */
export class Receivers {
  #open = new Map<string, Receiver | undefined>();
  #workspace: Workspace;

  constructor(command: Command) {
    this.#workspace = command.state(Workspace);
  }

  open(message: RpcMessage, start: Start): Awaitable<void> {
    const handle = message.required("handle");
    const pause = this.#open.get(handle) ? this.#drop(handle) : this.#workspace.pause();
    return pause ? pause.then(this.#start.bind(this, message, handle, start)) : this.#start(message, handle, start);
  }

  #start(message: RpcMessage, handle: string, start: Start): Awaitable<void> {
    try {
      const started = start(this.#workspace, message);
      if (isPending(started)) return this.#awaitStart(message, handle, started);
      this.#open.set(handle, started);
    } catch (thrown) {
      this.#refuse(message, handle, thrown);
    }
  }

  write(message: RpcMessage): Awaitable<void> {
    const handle = message.required("handle"), receiver = this.#find(handle);
    try {
      const pending = receiver?.write(message.requiredBytes("data"), message);
      if (isPending(pending)) return pending.catch(this.#fail.bind(this, handle, receiver!));
    } catch (thrown) {
      return this.#fail(handle, receiver!, thrown);
    }
  }

  /** Gives whether everything under the handle went well. */
  close(message: RpcMessage): Awaitable<boolean> {
    const handle = message.required("handle"), receiver = this.#find(handle);
    try {
      const pending = receiver?.close(message);
      if (isPending(pending)) return this.#awaitClose(handle, receiver!, pending);
    } catch (thrown) {
      return this.#awaitClose(handle, receiver!, Promise.reject(thrown));
    }
    this.#open.delete(handle);
    return receiver !== undefined;
  }

  async #awaitStart(message: RpcMessage, handle: string, started: Promise<Receiver>): Promise<void> {
    try {
      this.#open.set(handle, await started);
    } catch (thrown) {
      this.#refuse(message, handle, thrown);
    }
  }

  async #awaitClose(handle: string, receiver: Receiver, closing: Promise<void>): Promise<boolean> {
    try {
      await closing;
      return true;
    } catch (thrown) {
      await this.#fail(handle, receiver, thrown);
      return false;
    } finally {
      this.#open.delete(handle);
    }
  }

  #refuse(message: RpcMessage, handle: string, thrown: unknown): void {
    this.#open.set(handle, undefined);
    this.#workspace.fail(message.required("path"), handle, thrown);
  }

  async #drop(handle: string): Promise<void> {
    const receiver = this.#open.get(handle);
    this.#open.set(handle, undefined);
    await receiver?.abandon?.();
  }

  #find(handle: string): Receiver | undefined {
    const receiver = this.#open.get(handle);
    if (receiver || this.#open.has(handle)) return receiver;
    throw new P4Error("ProtocolError", `The server used the handle "${handle}" without opening it.`);
  }

  async #fail(handle: string, receiver: Receiver, thrown: unknown): Promise<void> {
    await this.#drop(handle);
    this.#workspace.fail(receiver.path, handle, thrown);
  }
}

const nothing = (): void => {};

export function writeToHandle(command: Command, message: RpcMessage): Awaitable<void> {
  return command.state(Receivers).write(message);
}

export function closeHandle(command: Command, message: RpcMessage): Awaitable<void> {
  return andThen(command.state(Receivers).close(message), nothing);
}
