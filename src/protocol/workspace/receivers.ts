// Content that the server sends: opened, written and closed under a handle.
import { andThen, type Awaitable, catching } from "../../awaitable.ts";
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

/** The open handles. After a failure a handle stays, empty, and the rest of its content is dropped. */
export class Receivers {
  #open = new Map<string, Receiver | undefined>();
  #workspace: Workspace;

  constructor(command: Command) {
    this.#workspace = command.state(Workspace);
  }

  open(
    message: RpcMessage,
    start: (workspace: Workspace, message: RpcMessage) => Awaitable<Receiver>,
  ): Awaitable<void> {
    const handle = message.required("handle"), before = this.#open.get(handle);
    this.#open.set(handle, undefined);
    if (before) return andThen(before.abandon?.(), () => this.open(message, start));
    const work = () => andThen(start(this.#workspace, message), (receiver) => this.#open.set(handle, receiver));
    return andThen(this.#workspace.attempt(message.required("path"), handle, work), nothing);
  }

  write(message: RpcMessage): Awaitable<void> {
    const handle = message.required("handle"), receiver = this.#find(handle);
    if (!receiver) return;
    return catching(
      () => receiver.write(message.requiredBytes("data"), message),
      (thrown) => this.#fail(handle, receiver, thrown),
    );
  }

  /** Gives whether everything under the handle went well. */
  close(message: RpcMessage): Awaitable<boolean> {
    const handle = message.required("handle"), receiver = this.#find(handle);
    const forget = (wentWell: boolean) => (this.#open.delete(handle), wentWell);
    if (!receiver) return forget(false);
    return catching(
      () => andThen(receiver.close(message), () => forget(true)),
      (thrown) => this.#fail(handle, receiver, thrown).then(() => forget(false)),
    );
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

const nothing = (): void => {};

export function writeToHandle(command: Command, message: RpcMessage): Awaitable<void> {
  return command.state(Receivers).write(message);
}

export function closeHandle(command: Command, message: RpcMessage): Awaitable<void> {
  return andThen(command.state(Receivers).close(message), nothing);
}
