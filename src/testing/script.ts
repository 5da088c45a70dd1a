// Decides which recorded command answers a client, on all of a replay's connections together.
import { isLoginRefusal, P4Error } from "../errors.ts";
import { decodeUtf8 } from "../wire/bytes.ts";
import { messageFromFields } from "../wire/server-message.ts";
import { Bindings, valuesOf } from "./bindings.ts";
import { argumentsOf, type Field, type Message } from "./message.ts";
import type { Command, Recording } from "./recording.ts";
import { withoutClientFacts } from "./volatile.ts";

const SHOWN_CHARACTERS = 300;

/** A request as it would be typed, or another message's function. */
export function describe(message: Message): string {
  if (!message.func.startsWith("user-")) return message.func;
  return `"${["p4", message.func.slice("user-".length), ...argumentsOf(message)].join(" ")}"`;
}

/** Shows a long value from a little before the point where it differs from the other. */
function excerpt(value: Field[1] | undefined, other: Field[1] | undefined): string {
  if (value === undefined) return "nothing";
  const [text, otherText] = [value, other ?? ""].map((one) => typeof one === "string" ? one : decodeUtf8(one));
  let same = 0;
  while (same < text.length && text[same] === otherText[same]) same++;
  const start = text.length > SHOWN_CHARACTERS ? Math.max(0, same - 40) : 0, end = start + SHOWN_CHARACTERS;
  return JSON.stringify((start > 0 ? "…" : "") + text.slice(start, end) + (end < text.length ? "…" : ""));
}

/** Whether a message belongs to the connection more than to the command during which it came. */
export function isHousekeeping({ func }: Message): boolean {
  return func === "flush2" || func === "crypto";
}

function wasRefused({ messages }: Command): boolean {
  const [said, end] = messages.slice(-2);
  return end?.func === "release" && said.func === "client-Message" &&
    isLoginRefusal(messageFromFields(new Map(said.fields as [string, string][])));
}

/**
 * The commands that a connection ran between a refusal and the refused command's repetition, which follows a login.
 * Earlier releases sent all queued calls first, so here the order does not bind, and the refusals need not recur.
 */
function aroundLogins(commands: readonly Command[]): Map<Command, Set<Command>> {
  const groups = new Map<Command, Set<Command>>();
  commands.forEach((refused, at) => {
    if (!wasRefused(refused)) return;
    const later = commands.slice(at + 1).filter(({ connection }) => connection === refused.connection);
    const end = later.findIndex(({ messages }) => describe(messages[0]) === describe(refused.messages[0]));
    const group = groups.get(refused) ?? new Set();
    for (const command of later.slice(0, end + 1)) groups.set(command, group.add(command));
  });
  return groups;
}

export class Script {
  readonly bindings: Bindings = new Bindings();
  readonly recording: Recording;
  readonly anyOrder: boolean;
  /** The first mismatch. It is kept, because the code under test may swallow the error. */
  failure: P4Error | undefined;
  readonly #unused: Set<Command>;
  readonly #aroundLogins: Map<Command, Set<Command>>;
  /** The commands under way, each with how many links play it. */
  readonly #playing = new Map<Command, number>();

  constructor(recording: Recording, anyOrder: boolean) {
    this.recording = recording;
    this.anyOrder = anyOrder;
    this.#unused = new Set(recording.commands);
    this.#aroundLogins = aroundLogins(recording.commands);
  }

  /** The commands that may come next, the most likely first. */
  #candidates(): Command[] {
    if (this.anyOrder) {
      return this.recording.commands.filter(({ messages }) => messages.some(({ func }) => func === "release"))
        .reverse();
    }
    // Only each connection's own order binds, and any link may play any connection: timing decides the rest.
    const next = new Set<Command>(), bound = new Set<number>();
    for (const command of this.#unused) {
      if (bound.has(command.connection)) continue;
      for (const one of this.#aroundLogins.get(command) ?? [command]) if (this.#unused.has(one)) next.add(one);
      if (!this.#isOptional(command)) bound.add(command.connection);
    }
    return [...next];
  }

  #isOptional(command: Command): boolean {
    return this.#aroundLogins.has(command) && wasRefused(command);
  }

  /** Whether a later message of a command is the recorded one. */
  accepts(expected: Message, got: Message, learn = true): boolean {
    // A lookup has no history, so it cannot know whether the client should hold a ticket by now.
    const ignored = this.anyOrder && got.func === "crypto" ? () => true : undefined;
    return this.bindings.differences(expected, got, learn, ignored).length === 0;
  }

  /**
   * Takes the command in which the client said these things: a request, and any answers so far.
   * Returns it with the position after the last of them.
   */
  take(handshake: Message | undefined, said: readonly Message[]): { command: Command; at: number } | undefined {
    const isSetting = (name: string) => name !== "tag" && !name.startsWith("argument ");
    // Another link may hold this one's command by mistake, and will find that out at its next message.
    const candidates = [...this.#candidates(), ...said.length > 1 ? this.#playing.keys() : []];
    // What a parallel connection announces is the client's own affair.
    const isParallel = said[0].func === "user-transmit";
    const leniency = isParallel ? (name: string) => !name.startsWith("argument ") : undefined;
    for (const ignored of this.anyOrder ? [leniency, isSetting] : [leniency]) {
      for (const command of candidates) {
        const [request] = command.messages;
        if (this.bindings.differences(request, said[0], false, ignored).length > 0) continue;
        if (!isParallel && this.#handshakeDifferences(command, handshake).length > 0) continue;
        const own = command.messages.filter((message) => message.from === "client" && !isHousekeeping(message));
        if (!said.every((got, at) => at === 0 || (own[at] && this.accepts(own[at], got, false)))) continue;
        said.forEach((got, at) => this.bindings.differences(own[at], got, true, at === 0 ? leniency : undefined));
        for (const earlier of this.#unused.has(command) ? this.#unused : []) {
          if (earlier === command) break;
          if (earlier.connection === command.connection && this.#isOptional(earlier)) this.#unused.delete(earlier);
        }
        this.#unused.delete(command);
        if (!this.anyOrder) this.#playing.set(command, (this.#playing.get(command) ?? 0) + 1);
        return { command, at: command.messages.indexOf(own[said.length - 1]) + 1 };
      }
    }
    return undefined;
  }

  /** Undoes `take`, for a command that turned out to be another with the same request. */
  giveBack(command: Command): void {
    const others = (this.#playing.get(command) ?? 0) - 1;
    if (others > 0) this.#playing.set(command, others);
    if (others !== 0) return;
    this.#playing.delete(command);
    const unused = this.recording.commands.filter((one) => one === command || this.#unused.has(one));
    this.#unused.clear();
    for (const one of unused) this.#unused.add(one);
  }

  /** Notes that a command has been played to its end. */
  finish(command: Command): void {
    this.#playing.delete(command);
  }

  #handshakeDifferences(command: Command, got: Message | undefined): string[] {
    const expected = this.recording.connections[command.connection].client;
    return this.anyOrder || !expected || !got
      ? []
      : this.bindings.differences(withoutClientFacts(expected), got, false);
  }

  /** Says why no command fits a request. */
  explainRequest(handshake: Message | undefined, request: Message): string {
    const candidates = this.#candidates();
    if (candidates.length === 0) return `expected no more commands, got ${describe(request)}`;
    const nearest = candidates.find(({ messages }) => describe(messages[0]) === describe(request)) ?? candidates[0];
    if (!this.accepts(nearest.messages[0], request, false)) return this.explain(nearest.messages[0], request);
    return this.explain(this.recording.connections[nearest.connection].client!, handshake!);
  }

  explain(expected: Message, got: Message): string {
    const recorded = this.bindings.apply(expected);
    const names = this.bindings.differences(expected, got, false);
    if (names.some((name) => name === "func" || name.startsWith("argument "))) {
      return `expected ${describe(recorded)}, got ${describe(got)}`;
    }
    const a = valuesOf(recorded), b = valuesOf(got);
    const lines = names.map((name) =>
      `\n  ${name}: expected ${excerpt(a.get(name), b.get(name))}, got ${excerpt(b.get(name), a.get(name))}`
    );
    return `${describe(got)} differs from the recorded one${lines.join("")}`;
  }

  /** Notes a mismatch, and returns the error for it. */
  fail(reason: string): P4Error {
    const error = new P4Error("ProtocolError", `Replay: ${reason}\nIf the change is meant, record the session again.`);
    this.failure ??= error;
    return error;
  }

  assertDone(): void {
    if (this.failure) throw this.failure;
    const [first] = [...this.#unused].filter((command) => !this.#isOptional(command));
    if (!first) return;
    const count = `${this.#unused.size} of ${this.recording.commands.length} recorded commands`;
    const name = describe(this.bindings.apply(first.messages[0]));
    throw new P4Error("UsageError", `Replay: ${count} never ran. The first is ${name}.`);
  }
}
