// A message is a list of fields, each `name NUL length(4, little-endian) value NUL`.
// Fields without a name are a command's arguments. The field `func` names the callback to run.
import { P4Error } from "../errors.ts";
import { readUint32 } from "./bytes.ts";
import { sharedText } from "./shared-text.ts";

/** The longest field name that is accepted. Attribute and job field names are the longest real ones. */
export const MAX_NAME_BYTES = 64 * 1024;

/** A field takes far more memory than this. Real messages with so many have numbered names, and so are larger. */
const MIN_MEAN_FIELD_BYTES = 16, MANY_FIELDS = 1024 * 1024;

const MAX_FUNC_BYTES = 200;
const SEARCHES_BEFORE_INDEX = 16;

/** What messages that differ only in their values have in common. */
export class Layout {
  readonly func: string;
  readonly names: readonly string[];
  /** Whether later messages can get this very object. */
  isKept = false;
  #searches = 0;
  #positions: Map<string, number> | undefined;

  constructor(func: string, names: readonly string[]) {
    this.func = func;
    this.names = names;
  }

  /** When a name comes twice, the later value counts. */
  positionOf(name: string): number | undefined {
    return this.#positions ? this.#positions.get(name) : this.#search(name);
  }

  #search(name: string): number | undefined {
    if (++this.#searches > SEARCHES_BEFORE_INDEX) this.#positions = new Map(this.names.map((name, at) => [name, at]));
    const position = this.names.lastIndexOf(name);
    return position < 0 ? undefined : position;
  }
}

export function malformed(what: string): P4Error {
  return new P4Error("ProtocolError", `The server sent a malformed message: ${what}.`);
}

/** Counts without keeping anything, so that a refusal costs no memory. */
function checkFieldCount(bytes: Uint8Array, start: number, end: number): void {
  let left = Math.max(MANY_FIELDS, (end - start) / MIN_MEAN_FIELD_BYTES);
  for (let at = start; at < end; at += 6 + readUint32(bytes, at + 1)) {
    while (at < end && bytes[at] !== 0) at++;
    if (--left < 0) throw malformed("it has too many fields");
  }
}

/** Reads the message in `start..end`. Where each value starts and ends goes into `spans`, two numbers a field. */
export function parseLayout(bytes: Uint8Array, start: number, end: number, spans: number[]): Layout {
  if (end - start > MANY_FIELDS) checkFieldCount(bytes, start, end);
  const names: string[] = [];
  let func: string | undefined;
  for (let at = start; at < end; at++) {
    const nameStart = at;
    while (at < end && bytes[at] !== 0) at++;
    if (at - nameStart > MAX_NAME_BYTES) throw malformed("a field's name is too long");
    const name = sharedText(bytes, nameStart, at), valueStart = at + 5;
    at = valueStart + readUint32(bytes, at + 1);
    if (at >= end || bytes[at] !== 0) throw malformed("a field runs past its end");
    if (name === "func") func = sharedText(bytes, valueStart, Math.min(at, valueStart + MAX_FUNC_BYTES));
    spans[2 * names.length] = valueStart;
    spans[2 * names.length + 1] = at;
    names.push(name);
  }
  if (func === undefined) throw malformed("it names no function");
  return new Layout(func, names);
}
