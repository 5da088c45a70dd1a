// Errors, warnings and notices come as a code, a format and named values, and the client puts them together.
import { P4Error } from "../errors.ts";
import { readUint32 } from "./bytes.ts";
import type { P4Message } from "./message-types.ts";

export type { P4Message };

export const Severity = { empty: 0, info: 1, warning: 2, failed: 3, fatal: 4 } as const;

/** The longest text that a format may expand to. */
export const MAX_TEXT_LENGTH = 256 * 1024 * 1024;

const MAX_PARTS = 20;

/**
 * Expands `%name%`, `%'literal'%`, `%%`, and `[before %name% after|otherwise]`, which chooses by whether the
 * value is empty. From a construct that is never closed, the rest is copied as it stands.
 */
export function expandFormat(format: string, values: ReadonlyMap<string, string>): string {
  let text = "";
  let done = 0;
  for (let open; (open = format.indexOf("%", done)) >= 0;) {
    const lead = format.slice(done, open);
    const quoted = format[open + 1] === "'";
    const close = quoted ? format.indexOf("'%", open + 2) : format.indexOf("%", open + 1);
    if (close < 0) break;
    const name = format.slice(open + 1, close);
    const bracket = lead.indexOf("[");
    if (quoted || name === "" || bracket < 0) {
      text += lead + (quoted ? name.slice(1) : name === "" ? "%" : values.get(name) ?? "");
      done = close + (quoted ? 2 : 1);
    } else {
      const end = format.indexOf("]", close);
      if (end < 0) break;
      const [after, ...otherwise] = format.slice(close + 1, end).split("|");
      const value = values.get(name);
      text += lead.slice(0, bracket) + (value ? lead.slice(bracket + 1) + value + after : otherwise.join("|"));
      done = end + 1;
    }
    if (text.length > MAX_TEXT_LENGTH) throw new P4Error("ProtocolError", "A message expands beyond the size limit.");
  }
  return text + format.slice(done);
}

/** Builds a message from the fields `code0`, `fmt0`, `code1`, … and their values. Later parts come first. */
export function messageFromFields(fields: ReadonlyMap<string, string>): P4Message {
  let severity = 0, generic = 0, length = 0;
  const lines: string[] = [];
  for (let part = 0; part < MAX_PARTS && fields.has(`code${part}`) && fields.has(`fmt${part}`); part++) {
    const code = Number(fields.get(`code${part}`));
    if (code >>> 28 >= severity) [severity, generic] = [code >>> 28, (code >>> 16) & 0xff];
    lines.unshift(expandFormat(fields.get(`lfmt${part}`) ?? fields.get(`fmt${part}`)!, fields));
    length += lines[0].length;
    if (length > MAX_TEXT_LENGTH) throw new P4Error("ProtocolError", "A message expands beyond the size limit.");
  }
  const dict = Object.fromEntries([...fields].filter(([name]) => !/^(func|(code|l?fmt)\d+)$/.test(name)));
  const msgid = Number(fields.get("code0") ?? 0) & 0xffff;
  return { severity: knownSeverity(severity), generic, msgid, text: lines.join("\n"), dict, fmt: fields.get("fmt0") };
}

/**
 * Reads a message that is packed into one value, as action resolves send them: severity, generic and a count,
 * then each part's code and format, then names and values. Numbers take four bytes; strings follow their length.
 */
export function unpackMessage(bytes: Uint8Array, decode: (bytes: Uint8Array) => string): P4Message {
  let at = 8;
  const number = () => readUint32(bytes, (at += 4) - 4);
  const string = () => {
    const length = number();
    return decode(bytes.subarray(at, at += length));
  };
  const fields = new Map<string, string>();
  const parts = Math.min(number(), MAX_PARTS);
  for (let part = 0; part < parts; part++, at++) fields.set(`code${part}`, `${number()}`).set(`fmt${part}`, string());
  while (at < bytes.length) fields.set(string(), string());
  return messageFromFields(fields);
}

/** A message that arises on the client. */
export function localMessage(severity: number, text: string, generic = 0, msgid = 0): P4Message {
  return { severity: knownSeverity(severity), generic, msgid, text, dict: {} };
}

/** Anything that is not one of the five severities counts as the worst. */
function knownSeverity(severity: number): number {
  return [0, 1, 2, 3].includes(severity) ? severity : Severity.fatal;
}

const TRIGGER_OUTPUT = 7530, BROKER_SUBSYSTEM = 13;

/** Whether a message is what a trigger printed, or a broker's notice. */
export function isAside({ severity, msgid }: P4Message): boolean {
  return severity <= Severity.info && (msgid === TRIGGER_OUTPUT || msgid >> 10 === BROKER_SUBSYSTEM);
}
