import { P4Error } from "../errors.ts";
import { findCharset } from "../text/charsets.ts";
import { isEncoding } from "../text/encodings.ts";
import type { Given, P4Options } from "./options.ts";

/** What a value has to be, and the test for it. */
type Rule = readonly [wanted: string, accepts: (value: unknown) => boolean];

const isText = (value: unknown): value is string => typeof value === "string" && !value.includes("\0");
const isObject = (value: unknown): value is Record<string, unknown> => typeof value === "object" && value !== null;

const text: Rule = ["a string without NUL", isText];
const flag: Rule = ["true or false", (value) => typeof value === "boolean" || value === 0 || value === 1];
const callback: Rule = ["a function", (value) => typeof value === "function"];
const count = whole(0, 2 ** 31 - 1);
const hooks: Rule = ["an object", isObject];
const store = having("list", "set", "delete");

function whole(least: number, most: number): Rule {
  const accepts = (value: unknown) => Number.isInteger(value) && Number(value) >= least && Number(value) <= most;
  return [`a whole number from ${least} to ${most}`, accepts];
}

function having(...methods: string[]): Rule {
  const accepts = (value: unknown) => isObject(value) && methods.every((name) => typeof value[name] === "function");
  return [`an object with ${methods.map((name) => `${name}()`).join(", ")}`, accepts];
}

export const RULES: Readonly<Record<keyof P4Options | "onLoginRequired", Rule>> = {
  port: text,
  user: text,
  client: text,
  host: text,
  password: text,
  cwd: text,
  charset: [
    'a value of P4CHARSET, such as "utf8", "auto" or "none"',
    (value) => isText(value) && (value === "" || value === "auto" || findCharset(value) !== undefined),
  ],
  encoding: [
    'an encoding, such as "utf8", "latin1" or "raw"',
    (value) => isText(value) && (value === "" || value === "raw" || isEncoding(value)),
  ],
  nameEncoding: [
    'an encoding, such as "utf8" or "cp1252"',
    (value) => isText(value) && (value === "" || isEncoding(value)),
  ],
  language: text,
  prog: text,
  version: text,
  tagged: flag,
  exceptionLevel: whole(0, 3),
  apiLevel: count,
  streams: flag,
  graph: flag,
  track: flag,
  maxresults: count,
  maxscanrows: count,
  maxlocktime: count,
  maxopenfiles: count,
  maxmemory: count,
  input: [
    "text, a spec or a list of them",
    (value) => [value].flat().every((answer) => typeof answer === "string" || isObject(answer)),
  ],
  handler: hooks,
  progress: hooks,
  resolver: hooks,
  logger: hooks,
  onPrompt: callback,
  onSingleSignOn: callback,
  onOpenUrl: callback,
  onLoginRequired: callback,
  signal: ["an AbortSignal", having("addEventListener")[1]],
  autoConnect: flag,
  connectTimeout: count,
  idleTimeout: count,
  poolSize: whole(1, 1000),
  pipeline: flag,
  transport: having("open"),
  relayToken: text,
  allowRsh: flag,
  fingerprint: ["20 pairs of hex digits", (value) => isText(value) && /^([\da-f]{2}:?){20}$/i.test(value.trim())],
  ca: ["PEM text, or a list of it", (value) => [value].flat().every(isText)],
  allowTls10: flag,
  ticketFile: text,
  ticketStore: store,
  trustFile: text,
  trustStore: store,
  p4enviroFile: text,
  ignoreFile: text,
  clientPath: text,
  debug: count,
  fileSystem: having("stat", "open", "create", "rename"),
  protocol: ["an object of strings", (value) => isObject(value) && Object.entries(value).flat().every(isText)],
};

/** The options that were given, or a `UsageError` for the first that is wrong. */
export function checkOptions(options: P4Options): Given {
  if (!isObject(options)) throw new P4Error("UsageError", "Settings come as an object, such as { port, user }.");
  const given: Record<string, unknown> = {};
  for (const [name, raw] of Object.entries<unknown>(options)) {
    if (!Object.hasOwn(RULES, name)) throw unknownOption(name);
    if (raw === undefined) continue;
    const rule = RULES[name as keyof P4Options];
    const value = name === "port" && typeof raw === "number" ? String(raw) : raw;
    if (value !== null && !rule[1](value)) {
      // Only these are sure to hold no secret.
      const shown = ["charset", "encoding", "nameEncoding"].includes(name) ? `, not "${value}"` : "";
      throw new P4Error("UsageError", `The setting "${name}" must be ${rule[0]}${shown}.`);
    }
    given[name] = value === null ? undefined : rule === flag ? Boolean(value) : value;
  }
  return given;
}

function unknownOption(name: string): P4Error {
  const bare = (text: string) => text.replace(/^p4|[-_]/gi, "").toLowerCase();
  const meant = Object.keys(RULES).find((known) => bare(known) === bare(name));
  return new P4Error("UsageError", `There is no setting "${name}".${meant ? ` Did you mean "${meant}"?` : ""}`);
}
