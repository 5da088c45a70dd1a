// What differs between machines and runs: dropped, replaced by a constant, or replaced by a placeholder.
import { currentDirectory, enteredDirectory, environmentVariable, hostName } from "../platform/host.ts";
import { mapText, type Message, textOf } from "./message.ts";

/** Real text as keys, and what stands for it in the recording as values. */
export type Substitutions = Readonly<Record<string, string>>;

/** The placeholders, each with what it becomes in a replay until the client has shown its own value. */
export const PLACEHOLDERS: Substitutions = {
  "<<cwd>>": "/project",
  "<<home>>": "/home/user",
  "<<tmp>>": "/tmp",
  "<<host>>": "host",
};

// A name that cannot resolve, so that a replayed login never overwrites a real server's ticket.
const SERVER_HOST = "recorded.invalid";
const SERVER_ROOT = "/p4root";

const DROPPED_FROM_HANDSHAKE = /^(host|port|sndbuf|rcvbuf|autoTune|client|expandAndmaps)$/;
const DROPPED_FROM_CLIENT = /^(daddr\d*|prog|version|os|clientCase|charset|locale)$/;
const SERVER_ADDRESS = /^(server|broker|proxy)Addr(ess)?$/;
const CLIENT_ADDRESS = /^(peer|client)Addr(ess)?$/;

/** Removes what the client says about its machine and its release. */
export function withoutClientFacts(message: Message): Message {
  if (message.from === "server") return message;
  const dropped = message.func === "protocol" ? DROPPED_FROM_HANDSHAKE : undefined;
  return mapText(message, (value, name) => DROPPED_FROM_CLIENT.test(name) || dropped?.test(name) ? undefined : value);
}

export function escapeRegExp(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
}

/** Rewrites text, but for formats, definitions, and values that are packed with their lengths. */
export function mapFreeText(message: Message, rewrite: (value: string) => string): Message {
  return mapText(message, (value, name) => {
    const isPacked = message.func === "client-ActionResolve" && value.includes("\0");
    return isPacked || /^(fmt\d+|specdef|confirm|decline)$/.test(name) ? value : rewrite(value);
  });
}

/** Returns a function that makes all the substitutions in one pass, the longest first. */
export function substituter(
  substitutions: Substitutions,
  pattern: (text: string) => string = escapeRegExp,
): (message: Message) => Message {
  const texts = Object.keys(substitutions).filter(Boolean).sort((a, b) => b.length - a.length);
  if (texts.length === 0) return (message) => message;
  const anyText = new RegExp(texts.map(pattern).join("|"), "g");
  return (message) => mapFreeText(message, (value) => value.replace(anyText, (text) => substitutions[text]));
}

/** Matches a host name or the start of a path, but not a part of a longer word or path. */
function asWholeName(text: string): string {
  return `(?<!${text.startsWith("/") ? "[\\w/.-]" : "[A-Za-z0-9]"})${escapeRegExp(text)}(?![A-Za-z0-9])`;
}

function thisMachine(): [text: string, placeholder: string][] {
  const variables = (placeholder: string, ...names: string[]) =>
    names.map((name): [string, string] => [environmentVariable(name)?.replace(/[\\/]$/, "") ?? "", placeholder]);
  const host = hostName() ?? "";
  return [
    [currentDirectory() ?? "", "<<cwd>>"],
    [enteredDirectory() ?? "", "<<cwd>>"],
    ...variables("<<home>>", "HOME", "USERPROFILE"),
    ["/tmp", "<<tmp>>"],
    ...variables("<<tmp>>", "TMPDIR", "TMP", "TEMP"),
    [host, "<<host>>"],
    [host.split(".")[0], "<<host>>"],
  ];
}

function theServer(messages: readonly Message[]): [text: string, standIn: string][] {
  return messages.filter(({ from }) => from === "server").flatMap((message) => {
    const root = textOf(message, "serverRoot")?.match(/^(\/|[A-Za-z]:).*/)?.[0];
    const host = (textOf(message, "serverAddress") ?? textOf(message, "serverAddr"))?.match(/([^:]+\.[^:]+):\d+$/)?.[1];
    return [[root ?? "", SERVER_ROOT], [host === "127.0.0.1" ? "" : host ?? "", SERVER_HOST]];
  });
}

/** Returns a function that takes the names of this machine and of the server out of one of `messages`. */
export function anonymizer(messages: readonly Message[], given: Substitutions): (message: Message) => Message {
  const found = [...theServer(messages), ...thisMachine()].filter(([text]) => text.length > 1 && text !== "localhost");
  const substitutions = { ...Object.fromEntries(found), ...given };
  const substitute = substituter(substitutions, (text) => text in given ? escapeRegExp(text) : asWholeName(text));
  return (message) =>
    mapText(substitute(withoutClientFacts(message)), (value, name) => {
      if (message.from === "client") return value;
      if (SERVER_ADDRESS.test(name)) return `${SERVER_HOST}:1666`;
      return CLIENT_ADDRESS.test(name) ? `127.0.0.1${/:\d+$/.test(value) ? ":50000" : ""}` : value;
    });
}
