import { P4Error } from "../errors.ts";
import { COMMANDS } from "../protocol/command-kinds.ts";
import type { Answer } from "../settings/command-settings.ts";
import { copy, decodeUtf8 } from "../wire/bytes.ts";
import type { P4Record } from "../wire/records.ts";

/** An argument of a command. Lists are flattened, to any depth. */
export type Argument = string | number | bigint | boolean | Uint8Array | readonly Argument[];

/** A command's name and its arguments. */
export interface CommandLine {
  readonly name: string;
  readonly args: readonly (string | Uint8Array)[];
}

const MAX_SHOWN = 300;

export function commandLine(words: readonly unknown[]): CommandLine {
  const args = flatten(words, []), name = args.shift();
  if (typeof name !== "string" || !/^\w[\w-]*$/.test(name)) {
    throw new P4Error(
      "UsageError",
      'The first argument is the name of a command alone, as in run("changes", "-m", 10). ' +
        "Global flags such as -u and -c are settings: see with().",
    );
  }
  return { name, args };
}

/** Several times as fast as `flat`. */
function flatten(values: readonly unknown[], words: (string | Uint8Array)[]): (string | Uint8Array)[] {
  values.forEach((value) => Array.isArray(value) ? flatten(value, words) : words.push(toWord(value, words.length)));
  return words;
}

export function isRecord(value: unknown): value is P4Record {
  return Object.prototype.toString.call(value) === "[object Object]";
}

/** A call that waits its turn must not see later changes to its lists, forms and bytes. */
export function snapshot<T>(value: T): T {
  if (Array.isArray(value)) return value.map(snapshot) as T;
  if (value instanceof Uint8Array) return copy(value) as T;
  if (!isRecord(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([name, field]) => [name, snapshot(field)])) as T;
}

/** A change among the arguments of `submit` or `shelve` becomes the command's input. */
export function takeChangeForm(args: readonly unknown[]): { args: readonly unknown[]; input: Answer | undefined } {
  const form = args.find(isRecord);
  return { args: form ? ["-i", args.filter((arg) => arg !== form)] : args, input: form as Answer | undefined };
}

function toWord(value: unknown, position: number): string | Uint8Array {
  if (typeof value === "string" && !value.includes("\0")) return value;
  if (value instanceof Uint8Array) return copy(value);
  // A missing file name that became "undefined", or was dropped, would aim the command at something else.
  const meaningless = value === undefined || value === null || typeof value === "function" || Number.isNaN(value);
  const word = meaningless ? undefined : String(value);
  if (word !== undefined && !word.includes("\0") && (typeof value !== "object" || !word.startsWith("[object "))) {
    return word;
  }
  const what = typeof value === "string" ? "holds a NUL" : `is ${value ? `of type ${typeof value}` : value}`;
  throw new P4Error("UsageError", `Argument ${position} ${what}. Give strings, numbers or lists of them.`);
}

/** Whether the arguments, and so the server's answers, may hold a secret. */
export function isSensitive({ name, args }: CommandLine): boolean {
  if (COMMANDS.secret.has(name)) return true;
  return COMMANDS.storing.has(name) && /passw|secret|token/i.test(args.join(" "));
}

/** The command as errors and logs show it. */
export function describe(line: CommandLine): string {
  if (isSensitive(line)) return `p4 ${line.name}${line.args.length > 0 ? " …" : ""}`;
  const words = line.args.slice(0, MAX_SHOWN).map((arg) => typeof arg === "string" ? arg : decodeUtf8(arg));
  const text = ["p4", line.name, ...words].join(" ");
  return text.length > MAX_SHOWN ? `${text.slice(0, MAX_SHOWN)} …` : text;
}
