// Compares what a client sends with what was recorded. Where the two may differ (UUIDs, placeholders, file times),
// it learns this run's value, and puts that into what the server says later.
import { ungzip } from "npm:pako@3";
import { sameBytes } from "../wire/bytes.ts";
import { type Field, mapText, type Message, textOf } from "./message.ts";
import { escapeRegExp, mapFreeText, PLACEHOLDERS } from "./volatile.ts";

const UUID = "[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}";
const VARIABLE = new RegExp(`(${UUID}|${Object.keys(PLACEHOLDERS).join("|")})`, "g");
const FILE_TIME = /^(time|syncTime|modTime)\d*$/;

/** Values by name, with arguments as "argument 1" and so on. The order of named fields means nothing. */
export function valuesOf(message: Message): Map<string, Field[1]> {
  let count = 0;
  return new Map(message.fields.map(([name, value]) => [name || `argument ${++count}`, value]));
}

/** Some file types travel compressed, and compressors differ. */
function sameContent(a: Uint8Array, b: Uint8Array): boolean {
  try {
    return sameBytes(a, b) || (a[0] === 0x1f && b[0] === 0x1f && sameBytes(ungzip(a), ungzip(b)));
  } catch {
    return false;
  }
}

/** Releases differ in how they spell a user's name and a directory. */
function plainly(name: string, value: string): string {
  if (name === "user") return value.replaceAll(" ", "_");
  return name === "cwd" ? value.replace(/([\\/])(\.?([\\/]|$))+/g, "$1").replace(/(?<=.)[\\/]$/, "") : value;
}

export class Bindings {
  /** This run's values, by the recorded ones. */
  readonly #known = new Map<string, string>();

  /** The names of the fields that differ. With none, and `learn`, the message's own values are taken over. */
  differences(expected: Message, got: Message, learn: boolean, ignored?: (name: string) => boolean): string[] {
    if (expected.func !== got.func) return ["func"];
    const learned = new Map<string, string>();
    const recorded = valuesOf(expected), sent = valuesOf(got);
    const differing = [...new Set([...recorded.keys(), ...sent.keys()])].filter((name) => {
      const a = recorded.get(name), b = sent.get(name);
      if (ignored?.(name)) return false;
      if (a === undefined || b === undefined) return true;
      if (typeof a !== "string" || typeof b !== "string") return !sameContent(a as Uint8Array, b as Uint8Array);
      if (!FILE_TIME.test(name)) {
        return !this.#sameText(a, b, learned) && !this.#sameText(plainly(name, a), plainly(name, b), learned);
      }
      learned.set(`time ${a}`, b).set(`time ${a} ${textOf(expected, "path")}`, b);
      return false;
    });
    if (learn && differing.length === 0) { for (const [key, value] of learned) this.#known.set(key, value); }
    return differing;
  }

  /** A recorded message with this run's values. */
  apply(message: Message): Message {
    const timed = mapText(message, (value, name) => {
      const isEcho = message.func === "client-FstatInfo" ? name === "headModTime" : FILE_TIME.test(name);
      if (!isEcho) return value;
      const path = textOf(message, "path") ?? textOf(message, "clientFile");
      return this.#known.get(`time ${value} ${path}`) ?? this.#known.get(`time ${value}`) ?? value;
    });
    const fill = (value: string, fallback: (variable: string) => string) =>
      value.replace(VARIABLE, (variable) => this.#known.get(variable) ?? fallback(variable));
    // UUIDs keep their length, so they can be replaced in packed values too.
    const filled = mapText(timed, (value) => fill(value, (variable) => variable));
    return mapFreeText(filled, (value) => value.replace(/<<\w+>>/g, (variable) => PLACEHOLDERS[variable] ?? variable));
  }

  #sameText(recorded: string, sent: string, learned: Map<string, string>): boolean {
    const recordedLines = recorded.split("\n"), sentLines = sent.split("\n");
    return recordedLines.length === sentLines.length &&
      recordedLines.every((line, at) => this.#sameLine(line, sentLines[at], learned));
  }

  #sameLine(recorded: string, sent: string, learned: Map<string, string>): boolean {
    // Variables are at the odd positions.
    const parts = recorded.split(VARIABLE);
    const valueOf = (variable: string) => learned.get(variable) ?? this.#known.get(variable);
    if (parts.every((part, at) => at % 2 === 0 || valueOf(part) !== undefined)) {
      if (parts.map((part, at) => at % 2 ? valueOf(part) : part).join("") === sent) return true;
      if (parts.length === 1) return false;
    }
    const pattern = parts.map((part, at) => {
      if (at % 2 === 0) return escapeRegExp(part);
      return part in PLACEHOLDERS ? "(.+?)" : `(${valueOf(part) ?? UUID})`;
    });
    const found = new RegExp(`^${pattern.join("")}$`, "s").exec(sent);
    found?.slice(1).forEach((value, at) => learned.set(parts[2 * at + 1], value));
    return found !== null;
  }
}
