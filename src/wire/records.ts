// Tagged output is flat: `rev0`, `rev1`, `how0,1`. Records nest those fields as arrays, as P4Python's do.
import { P4Error } from "../errors.ts";

/** A field of a record. Indexed fields are arrays, with `null` where the server skipped an index. */
export type P4Value = string | (P4Value | null)[];

/** One tagged result. */
export interface P4Record {
  [field: string]: P4Value | undefined;
}

/** The highest array index that is accepted. */
const MAX_INDEX = 16 * 1024 * 1024;
/** The server writes no index with a leading zero. */
const INDEXED = /^(0|[1-9]\d*)(,(0|[1-9]\d*)){0,3}$/;
/** `attr-`, `attrDigest-`, `openattrProp-` and the like are followed by a name that a user chose. */
const ATTRIBUTE = /^(open)?attr\w*-/;

interface IndexedName {
  readonly base: string;
  readonly indices: readonly number[];
}

const MAX_SPLIT_NAMES = 4096;
/** Names with low indices come in every record of a `filelog`. */
const splitNames = new Map<string, IndexedName>();

function splitName(name: string): IndexedName | undefined {
  let split = name.length;
  while (split > 0 && "0123456789,".includes(name[split - 1])) split--;
  const base = name.slice(0, split), suffix = name.slice(split);
  if (base === "" || !INDEXED.test(suffix) || ATTRIBUTE.test(base)) return undefined;
  const indexed = { base, indices: suffix.split(",").map(Number) };
  if (splitNames.size === MAX_SPLIT_NAMES) splitNames.clear();
  if (indexed.indices[0] < 100 && name.length < 64) splitNames.set(name, indexed);
  return indexed;
}

/** A record to make copies of. Parsed JSON keeps its fields inside the object, which makes the copies smaller. */
export function blankRecord<Value extends string | boolean>(fields: string[], value: Value): Record<string, Value> {
  return JSON.parse(JSON.stringify(Object.fromEntries(fields.map((field) => [field, value]))));
}

/** Gathers fields into a record. With the `raw` encoding its values are bytes. */
export class RecordBuilder {
  readonly record: Record<string, unknown> = {};
  /** Real gaps are few. A name such as `sha256` would need more, and stays a plain field. */
  #spareGaps: number;
  #isFlat: boolean;

  /** In a flat record, no name is taken for an index. */
  constructor(fieldCount: number, isFlat = false) {
    this.#isFlat = isFlat;
    this.#spareGaps = 4 * fieldCount + 64;
  }

  add(name: string, value: unknown): void {
    const last = name.charCodeAt(name.length - 1);
    if (last >= 0x30 && last <= 0x39 && !this.#isFlat && this.#addIndexed(name, value)) return;
    // `otherOpen` comes as a list, and then again as its count.
    this.#set(Array.isArray(this.record[name]) ? `${name}s` : name, value);
  }

  #set(name: string, value: unknown): void {
    if (name !== "__proto__") this.record[name] = value;
    else Object.defineProperty(this.record, name, { value, enumerable: true, writable: true, configurable: true });
  }

  #addIndexed(name: string, value: unknown): boolean {
    const indexed = splitNames.get(name) ?? splitName(name);
    if (!indexed) return false;
    const { base, indices } = indexed;
    // `export` sends `DOmount` and `DOmount2`: two fields, not a list.
    const existing = Object.hasOwn(this.record, base) ? this.record[base] : [];
    if (!Array.isArray(existing)) return false;
    // Nearly every value is the next of its list.
    if (indices.length === 1 && indices[0] === existing.length && indices[0] > 0) return existing.push(value), true;

    let level: unknown = existing;
    for (const index of indices) {
      if (index > MAX_INDEX) throw new P4Error("ProtocolError", `The index in the field "${name}" is too large.`);
      if (level !== undefined && !Array.isArray(level)) return false;
      const gaps = Math.max(0, index - (level?.length ?? 0));
      if (gaps > this.#spareGaps) return false;
      this.#spareGaps -= gaps;
      level = level?.[index] ?? undefined;
    }

    let list: unknown[] = existing;
    this.#set(base, list);
    for (const [depth, index] of indices.entries()) {
      while (list.length < index) list.push(null);
      if (depth === indices.length - 1) list[index] = value;
      else list = (list[index] ??= []) as unknown[];
    }
    return true;
  }
}
