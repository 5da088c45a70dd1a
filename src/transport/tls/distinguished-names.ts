// The names of subjects and issuers, compared as OpenSSL does (after RFC 5280, section 7.1).
import { decodeUtf8, toHex } from "../../wire/bytes.ts";
import * as der from "./der.ts";

const COMMON_NAME = "550403";
const UTF8_STRING = 12;
/** The bytes of a character in PrintableString, T61String, IA5String, VisibleString, UniversalString and BMPString. */
const WIDTHS: Record<number, number> = { 19: 1, 20: 1, 22: 1, 26: 1, 28: 4, 30: 2 };

export function lowerAscii(text: string): string {
  return text.replace(/[A-Z]/g, (letter) => letter.toLowerCase());
}

/** A line for each part of an encoded name. The kind of string, ASCII's case and surplus spaces make no difference. */
export function canonicalName(name: Uint8Array): string {
  return partsOf(name).map((attributes) => {
    const texts = attributes.map(([id, value]) => {
      const words = textOf(value)?.split(/[\t-\r ]+/).filter(Boolean).map(lowerAscii);
      return JSON.stringify([der.oidOf(id), words ?? toHex(value.whole)]);
    });
    return `${texts.sort()}\n`;
  }).join("");
}

export function commonNamesIn(name: Uint8Array): string[] {
  return partsOf(name).flat().flatMap(([id, value]) => der.oidOf(id) === COMMON_NAME ? textOf(value) ?? [] : []);
}

function partsOf(name: Uint8Array): der.Element[][][] {
  const parts = der.elementsIn(name).map(({ content }) => der.elementsIn(content).map((pair) => der.childrenOf(pair)));
  if (parts.flat().some(({ length }) => length !== 2)) throw der.unreadable();
  return parts;
}

function textOf({ tag, content }: der.Element): string | undefined {
  if (tag === UTF8_STRING) return decodeUtf8(content);
  const width = WIDTHS[tag];
  if (!width || content.length % width !== 0) return undefined;
  let text = "";
  for (let at = 0; at < content.length; at += width) {
    const code = der.unsigned(content.subarray(at, at + width));
    if (code > 0x10ffff) return undefined;
    text += String.fromCodePoint(code);
  }
  return text;
}
