// A message is a list of fields, each `name NUL length(4, little-endian) value NUL`.
// Fields without a name are a command's arguments. The field `func` names the callback to run.
import { P4Error } from "../errors.ts";
import { copy, decodeLossless, readUint32 } from "./bytes.ts";

/** The longest field name that is accepted. Attribute and job field names are the longest real ones. */
export const MAX_NAME_BYTES = 64 * 1024;

/** The most fields that one message may hold. */
export const MAX_FIELDS = 16 * 1024 * 1024;

const NO_MESSAGE = { names: [], func: "" };
const NAME_SLOTS = 4096;
const knownNames: string[] = new Array(NAME_SLOTS).fill("");

/** Whether the bytes from `start` on are this text. Only ASCII is ever looked for. */
export function spells(bytes: Uint8Array, start: number, text: string): boolean {
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    if (code !== bytes[start + i] || code > 0x7f) return false;
  }
  return true;
}

/** The same few names come in every record. Reusing their strings saves decoding and interning them. */
function nameAt(bytes: Uint8Array, start: number, end: number): string {
  let hash = 0;
  for (let at = start; at < end; at++) hash = (hash * 31 + bytes[at]) | 0;
  const slot = hash & (NAME_SLOTS - 1);
  const known = knownNames[slot];
  if (known.length === end - start && spells(bytes, start, known)) return known;
  const name = decodeLossless(bytes.subarray(start, end));
  if (name.length === end - start && name.length < 64) knownNames[slot] = name;
  return name;
}

function malformed(what: string): P4Error {
  return new P4Error("ProtocolError", `The server sent a malformed message: ${what}.`);
}

/** One received message. It is a view: its bytes are valid only as long as those that it was read from. */
export class RpcMessage {
  readonly body: Uint8Array;
  readonly func: string;
  /** The very array of the message before, if that had the same names. */
  readonly names: readonly string[];
  /** Where each field's value starts and ends in `body`, two numbers a field. */
  readonly spans: readonly number[];
  #positions: Map<string, number> | undefined;

  /** Messages tend to repeat, and to compare with the `usual` ones is quicker than to look names up. */
  constructor(body: Uint8Array, usual: Pick<RpcMessage, "names" | "func"> = NO_MESSAGE) {
    const spans: number[] = new Array(Math.min(2 * usual.names.length, body.length));
    let ownNames: string[] | undefined, func: string | undefined, count = 0;
    for (let at = 0; at < body.length; count++) {
      let name = ownNames || count === usual.names.length ? undefined : usual.names[count];
      let nameEnd = at + (name?.length ?? 0);
      if (name === undefined || body[nameEnd] !== 0 || !spells(body, at, name)) {
        for (nameEnd = at; nameEnd < body.length && body[nameEnd] !== 0;) nameEnd++;
        if (nameEnd - at > MAX_NAME_BYTES) throw malformed("a field's name is too long");
        if (count === MAX_FIELDS) throw malformed("it has too many fields");
        (ownNames ??= usual.names.slice(0, count)).push(name = nameAt(body, at, nameEnd));
      }
      const start = nameEnd + 5;
      const end = start + readUint32(body, nameEnd + 1);
      if (end >= body.length || body[end] !== 0) throw malformed("a field runs past its end");
      if (name === "func") {
        const isUsual = end - start === usual.func.length && spells(body, start, usual.func);
        func = isUsual ? usual.func : nameAt(body, start, Math.min(end, start + 200));
      }
      spans[2 * count] = start;
      spans[2 * count + 1] = end;
      at = end + 1;
    }
    if (func === undefined) throw malformed("it names no function");
    if (spans.length > 2 * count) spans.length = 2 * count;
    this.body = body;
    this.func = func;
    this.names = ownNames ?? (count < usual.names.length ? usual.names.slice(0, count) : usual.names);
    this.spans = spans;
  }

  /** A copy that stays valid while more is read. */
  retain(): RpcMessage {
    return new RpcMessage(copy(this.body), this);
  }

  /** The value of the field at a position. */
  valueAt(position: number): Uint8Array {
    return this.body.subarray(this.spans[2 * position], this.spans[2 * position + 1]);
  }

  has(name: string): boolean {
    return this.#find(name) >= 0;
  }

  bytes(name: string): Uint8Array | undefined {
    const position = this.#find(name);
    return position < 0 ? undefined : this.valueAt(position);
  }

  /** A value as text that keeps its bytes. */
  text(name: string): string | undefined {
    const position = this.#find(name);
    if (position < 0) return undefined;
    const start = this.spans[2 * position], end = this.spans[2 * position + 1];
    return end - start <= 16 ? nameAt(this.body, start, end) : decodeLossless(this.body.subarray(start, end));
  }

  number(name: string): number | undefined {
    const text = this.text(name);
    return text === undefined ? undefined : parseInt(text, 10) || 0;
  }

  /** A value without which the callback cannot run. */
  required(name: string): string {
    return this.text(name) ?? this.#missing(name);
  }

  requiredBytes(name: string): Uint8Array {
    return this.bytes(name) ?? this.#missing(name);
  }

  /** The values of `name0`, `name1` and so on. */
  list(name: string): string[] {
    const values: string[] = [];
    for (let value; (value = this.text(name + values.length)) !== undefined;) values.push(value);
    return values;
  }

  #missing(name: string): never {
    throw malformed(`${this.func} lacks the field "${name}"`);
  }

  /** When a name comes twice, the later value counts. */
  #find(name: string): number {
    if (this.names.length < 64) return this.names.lastIndexOf(name);
    this.#positions ??= new Map(this.names.map((key, position) => [key, position]));
    return this.#positions.get(name) ?? -1;
  }
}
