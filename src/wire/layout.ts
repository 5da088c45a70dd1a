// A message is a list of fields, each `name NUL length(4, little-endian) value NUL`.
// Fields without a name are a command's arguments. The field `func` names the callback to run.
import { P4Error } from "../errors.ts";
import { readUint32 } from "./bytes.ts";
import { sharedText } from "./shared-text.ts";

/** The longest field name that is accepted. Attribute and job field names are the longest real ones. */
export const MAX_NAME_BYTES = 64 * 1024;

/** The most fields that one message may hold. */
export const MAX_FIELDS = 16 * 1024 * 1024;

const MAX_FUNC_BYTES = 200;
const MAX_KNOWN_FIELDS = 100;
const MAX_KNOWN_NAME_LENGTH = 63;
const KNOWN_PER_KIND = 4;

/** What messages that differ only in their values have in common. */
export class Layout {
  readonly func: string;
  readonly names: readonly string[];
  #positions: Map<string, number> | undefined;

  constructor(func: string, names: readonly string[]) {
    this.func = func;
    this.names = names;
  }

  /** When a name comes twice, the later value counts. */
  positionOf(name: string): number | undefined {
    return (this.#positions ?? this.#index()).get(name);
  }

  #index(): Map<string, number> {
    const positions = this.#positions = new Map();
    this.names.forEach((name, position) => positions.set(name, position));
    return positions;
  }
}

export function malformed(what: string): P4Error {
  return new P4Error("ProtocolError", `The server sent a malformed message: ${what}.`);
}

/** Reads the message in `start..end`. Where each value starts and ends goes into `spans`, two numbers a field. */
function readLayout(bytes: Uint8Array, start: number, end: number, spans: number[]): Layout {
  const names: string[] = [];
  let func: string | undefined;
  for (let at = start; at < end; at++) {
    const nameStart = at;
    while (at < end && bytes[at] !== 0) at++;
    if (at - nameStart > MAX_NAME_BYTES) throw malformed("a field's name is too long");
    if (names.length === MAX_FIELDS) throw malformed("it has too many fields");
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

/** A layout with its bytes: each name and its NUL, and then the whole of the last field, which is `func`. */
interface Known {
  readonly layout: Layout;
  readonly pattern: readonly number[];
}

function learn(layout: Layout, bytes: Uint8Array, start: number, end: number, spans: number[]): Known | undefined {
  const { names } = layout, last = names.length - 1, pattern: number[] = [];
  const isUsual = last < MAX_KNOWN_FIELDS && names[last] === "func" && end - spans[2 * last] <= MAX_FUNC_BYTES;
  if (!isUsual || names.some((name) => name.length > MAX_KNOWN_NAME_LENGTH)) return undefined;
  for (let field = 0, at = start; field <= last; at = spans[2 * field++ + 1] + 1) {
    for (const stop = field < last ? spans[2 * field] - 4 : end; at < stop; at++) pattern.push(bytes[at]);
  }
  return { layout, pattern };
}

/** Fills `spans` if the message has this layout. */
function fits({ layout, pattern }: Known, bytes: Uint8Array, at: number, end: number, spans: number[]): boolean {
  const last = 2 * layout.names.length - 2;
  let next = 0;
  for (let span = 0; span < last; span += 2) {
    do if (bytes[at++] !== pattern[next]) return false; while (pattern[next++] !== 0);
    at = (spans[span] = at + 4) + readUint32(bytes, at);
    if (at >= end || bytes[at] !== 0) return false;
    spans[span + 1] = at++;
  }
  if (end - at !== pattern.length - next) return false;
  spans[last] = at + "func".length + 5;
  spans[last + 1] = end - 1;
  while (at < end) if (bytes[at++] !== pattern[next++]) return false;
  return true;
}

/** Messages tend to repeat, and to compare one with those before is quicker than to look its names up. */
export class Layouts {
  /** By kind of message, the latest first. */
  readonly #known: Known[][] = new Array(64);

  /** As `readLayout`, but gives the very object again for a layout that has come lately. */
  read(bytes: Uint8Array, start: number, end: number, spans: number[]): Layout {
    // A message ends with its function's name, so a few bytes there are a good guess at its kind.
    const known = this.#known[(bytes[end - 6] + 3 * bytes[end - 7]) & 63] ??= [];
    for (let i = 0; i < known.length; i++) if (fits(known[i], bytes, start, end, spans)) return known[i].layout;
    const layout = readLayout(bytes, start, end, spans), learned = learn(layout, bytes, start, end, spans);
    if (learned && known.unshift(learned) > KNOWN_PER_KIND) known.pop();
    return layout;
  }
}
