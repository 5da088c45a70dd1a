// The records of `records()`: their types and their conversion, both made from the table.
import type { SpecTypes } from "../forms/spec-types.ts";
import { decodeUtf8 } from "../wire/bytes.ts";
import type { P4Message } from "../wire/message-types.ts";
import { blankRecord, type P4Record } from "../wire/records.ts";
import { type Kind, type Kinds, type Reader, READERS } from "./kinds.ts";
import { ALIASES, type Rule, type Sent, TABLE } from "./field-table.ts";
import type { Flagged, FlaggedCommand, Flatten, Words } from "./flags.ts";
import type { ResultTypes } from "./result-types.ts";

type Value = string | number | boolean | Date | (Value | null)[];

/** A record with any fields. `(record as AnyRecord).name` reaches a field that the record's type does not name. */
export type AnyRecord = { [field: string]: Value | undefined };

type KindOf<R> = (R extends `${infer K}${"[]" | "!"}` ? K : R) & Kind;
type RuleOf<Rules, Field> = Field extends keyof Rules ? Rules[Field] : "text";
/** Puts `To` in the place of each string, in lists too. */
type Replace<T, To> = T extends string ? To : T extends (infer Entry)[] ? Replace<Entry, To>[] : T;
/** The fields that the conversion fills in. */
type Filled<Rules> = { [F in keyof Rules]: Rules[F] extends "flag" | `${Kind}${"[]" | "!"}` ? F : never }[keyof Rules];
type Named<Field> = string extends Field ? never : Field;

// Mapping over `keyof Result` keeps each field's comment in an editor.
type Converted<Result, Rules> = Result extends unknown ? Flatten<
    & { [F in keyof Result as Exclude<Named<F>, Filled<Rules>>]: Replace<Result[F], Kinds[KindOf<RuleOf<Rules, F>>]> }
    & { [F in keyof Result as Extract<F, Filled<Rules>>]-?: Replace<Result[F], Kinds[KindOf<RuleOf<Rules, F>>]> }
  >
  : never;

type PlainRecord<Name, Args> = [Name, "-o"] extends [keyof SpecTypes, Extract<Args, "-o">]
  ? SpecTypes[Name & keyof SpecTypes]
  : Name extends keyof typeof ALIASES ? PlainRecord<typeof ALIASES[Name], Args>
  // Each server defines the fields of its jobs, so their type stays open.
  : Name extends Exclude<keyof Sent, "jobs"> ? Converted<Sent[Name], typeof TABLE[Name]>
  : Name extends keyof ResultTypes ? Exclude<ResultTypes[Name], string>
  : P4Record;

/** One record of a command whose fields depend on these words. */
export type FlaggedRecord<Name, Given extends Words> = Name extends unknown
  ? Flagged<UnflaggedRecord<Name, never>, Name, Given>
  : never;

/** One record of a command, whatever its flags do to its fields. `Args` tells only whether `-o` is given. */
export type UnflaggedRecord<Name, Args> = string extends Name ? AnyRecord : PlainRecord<Name, Args>;

/**
 * One record of `records(Name, …)`, such as `RecordOf<"changes">`. A command that p4wire does not convert keeps its
 * fields as text. `Args` is the union of the arguments, as in `RecordOf<"sync", "-q">`. With `-o`, a command such as
 * `client` gives its form, and these flags change the fields:
 *
 * - `fstat -T` and `streams -T` promise only the fields that the list names, and `protects -m` only `permMax`.
 * - `fstat -e` makes `depotFile` optional, since the last record is the change.
 * - `sync -q`, `flush -q` and `update -q` make the file's fields optional, since one record holds the totals.
 * - `opened -s` makes `clientFile`, `rev` and `type` optional, and `reconcile -w` makes `workRev` and `type` so.
 * - `fix -d` makes `status` optional. `populate -n` and `-o` make `change` optional, and `-o` also `fileCount`.
 * - `resolve -n` promises `clientFile`, `resolveType` and the source's revisions.
 * - `interchanges -f` promises the lists of files.
 * - `configure show`, `set` and `unset` each promise the fields of that subcommand.
 */
export type RecordOf<Name extends string, Args = never> = [Name] extends [FlaggedCommand]
  ? FlaggedRecord<Name, { sure: Args; possible: Args }>
  : UnflaggedRecord<Name, Args>;

type Fields = Record<string, unknown>;
type Word = string | Uint8Array;

const textOf = (word: Word) => typeof word === "string" ? word : decodeUtf8(word);

function tableName(command: string): string {
  return Object.hasOwn(ALIASES, command) ? ALIASES[command as keyof typeof ALIASES] : command;
}

/** A value that is not of its kind stays as it came, so that nothing is lost. */
function convert(value: unknown, read: Reader): unknown {
  if (typeof value === "string") return read(value) ?? value;
  if (Array.isArray(value)) return value.map((entry) => convert(entry, read));
  return value instanceof Uint8Array ? convert(decodeUtf8(value), read) : value;
}

/** `-T` chooses the fields, so a flag that it leaves out is unknown and not false. */
function chosenFields(command: string, args: readonly Word[]): string[] | undefined {
  if (command !== "fstat") return undefined;
  const words = args.map(textOf), at = words.findIndex((word) => /^-[LrU]*T/.test(word));
  if (at < 0) return undefined;
  const chosen = (words[at].replace(/^-[LrU]*T/, "") || (words[at + 1] ?? "")).split(/[\s,]+/);
  return chosen.includes("otherLock") ? [...chosen, "otherLocks"] : chosen;
}

/** Without its list, a count or flag comes under the list's name. */
function nameSummaries(record: Fields): void {
  for (const list of ["otherOpen", "otherLock"]) {
    if (record[list] === undefined || Array.isArray(record[list])) continue;
    record[`${list}s`] = record[list];
    delete record[list];
  }
}

/** Gives `field` to every record, also to those that came before the one that has it. */
function sharing(field: string): (record: Fields) => void {
  const waiting: Fields[] = [];
  let value: unknown;
  return (record) => {
    value = record[field] ?? value;
    waiting.push(record);
    if (value !== undefined) { for (const earlier of waiting.splice(0)) earlier[field] = value; }
  };
}

const MAX_SHAPES = 256;

/** The latest of the records with the same fields. The next is a copy of it, once the values that differ are put in. */
class Shape {
  readonly #fields: readonly string[];
  readonly #readers: readonly (Reader | undefined)[];
  /** Has every field already. To add one to each record would take longer than all the rest. */
  readonly #latest: Fields;
  /** By position, its values as they were sent, and those that became times. */
  readonly #sent: unknown[];
  readonly #times: (number | undefined)[];

  constructor(fields: string[], flags: string[], readers: ReadonlyMap<string, Reader>) {
    this.#fields = fields;
    this.#readers = fields.map((field) => readers.get(field));
    this.#latest = blankRecord([...fields, ...flags], false);
    this.#sent = fields.map(() => undefined);
    this.#times = fields.map(() => undefined);
  }

  has(fields: readonly string[]): boolean {
    if (fields.length !== this.#fields.length) return false;
    for (let at = 0; at < fields.length; at++) if (fields[at] !== this.#fields[at]) return false;
    return true;
  }

  convert(values: readonly unknown[]): Fields {
    for (let at = 0; at < values.length; at++) {
      if (values[at] !== this.#sent[at]) this.#latest[this.#fields[at]] = this.#read(values[at], at);
      // A Date can be changed, so each record gets its own.
      else if (this.#times[at] !== undefined) this.#latest[this.#fields[at]] = new Date(this.#times[at]!);
    }
    return { ...this.#latest };
  }

  #read(value: unknown, at: number): unknown {
    const read = this.#readers[at], converted = read ? convert(value, read) : value;
    this.#sent[at] = value;
    this.#times[at] = converted instanceof Date ? converted.getTime() : undefined;
    return converted;
  }
}

/** The function that converts the records of one run of a command, which must come in order. */
export function converterFor(command: string, args: readonly Word[]): (record: P4Record) => object {
  const name = tableName(command);
  if (!Object.hasOwn(TABLE, name)) return (record) => record;
  const rules: [string, Rule][] = Object.entries(TABLE[name as keyof Sent]);
  const fieldsWith = (ending: string) => rules.filter(([, rule]) => rule.endsWith(ending)).map(([field]) => field);
  const readers = new Map(rules.map(([field, rule]) => [field, READERS[rule.replace(/\W+$/, "") as "number"]]));
  const chosen = chosenFields(name, args);
  const flags = fieldsWith("flag").filter((field) => chosen?.includes(field) ?? true);
  const lists = fieldsWith("[]"), shares = fieldsWith("!").map(sharing);

  const shapes: Shape[] = [];

  function shapeOf(fields: string[]): Shape {
    for (const shape of shapes) if (shape.has(fields)) return shape;
    if (shapes.unshift(new Shape(fields, flags, readers)) > MAX_SHAPES) shapes.pop();
    return shapes[0];
  }

  return (sent: Fields) => {
    if (chosen) nameSummaries(sent);
    const record = shapeOf(Object.keys(sent)).convert(Object.values(sent));
    for (const field of lists) record[field] ??= [];
    for (const share of shares) share(record);
    return record;
  };
}

const CHANGE_NOTICES = new Map([[6344, "created"], [6345, "updated"], [6349, "deleted"]]);

/** The record that a notice stands for, still to be converted. `change -i` tells the new number in no other way. */
export function recordFromNotice(command: string, { msgid, dict }: P4Message): P4Record | undefined {
  const action = tableName(command) === "change" && CHANGE_NOTICES.get(msgid);
  const change = action && /\d+/.exec(dict.change ?? "")?.[0];
  return action && change ? { change, action } : undefined;
}
