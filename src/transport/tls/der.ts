// As much of DER (ITU-T X.690) as certificates need.
import { toHex } from "../../wire/bytes.ts";
import { Alert, TlsFailure } from "./failure.ts";

export const Tag = { boolean: 1, integer: 2, bits: 3, octets: 4, oid: 6, utcTime: 0x17, sequence: 0x30 } as const;

export interface Element {
  readonly tag: number;
  readonly content: Uint8Array;
  /** With the tag and the length. */
  readonly whole: Uint8Array;
}

export function unreadable(): TlsFailure {
  return new TlsFailure("The server's certificate is malformed. Make a new one with p4d -Gc.", Alert.badCertificate);
}

/** The elements that fill these bytes exactly. */
export function elementsIn(bytes: Uint8Array): Element[] {
  const elements = [];
  for (let at = 0; at < bytes.length;) {
    const tag = bytes[at], first = bytes[at + 1], lengthSize = first > 0x80 ? first - 0x80 : 0;
    const start = at + 2 + lengthSize;
    const end = start + (lengthSize > 0 ? unsigned(bytes.subarray(at + 2, start)) : first);
    if ((tag & 0x1f) === 0x1f || first === 0x80 || !(end <= bytes.length)) throw unreadable();
    elements.push({ tag, content: bytes.subarray(start, end), whole: bytes.subarray(at, end) });
    at = end;
  }
  return elements;
}

/** The one element that fills these bytes. */
export function elementIn(bytes: Uint8Array): Element {
  const elements = elementsIn(bytes);
  if (elements.length !== 1) throw unreadable();
  return elements[0];
}

export function contentOf(element: Element | undefined, tag: number): Uint8Array {
  if (element?.tag !== tag) throw unreadable();
  return element.content;
}

export function childrenOf(element: Element | undefined, tag: number = Tag.sequence): Element[] {
  return elementsIn(contentOf(element, tag));
}

/** An object identifier, as the hex of its encoding. */
export function oidOf(element: Element | undefined): string {
  return toHex(contentOf(element, Tag.oid));
}

/** A bit string of whole bytes. */
export function bitsOf(element: Element | undefined): Uint8Array {
  const content = contentOf(element, Tag.bits);
  if (content[0] !== 0) throw unreadable();
  return content.subarray(1);
}

/** The big-endian bytes of a number that is not negative, without leading zeros. */
export function magnitudeOf(element: Element | undefined): Uint8Array {
  const content = contentOf(element, Tag.integer);
  if (!(content[0] < 0x80)) throw unreadable();
  const start = content.findIndex((byte) => byte !== 0);
  return content.subarray(start < 0 ? content.length : start);
}

export function unsigned(bytes: Uint8Array): number {
  return bytes.reduce((value, byte) => value * 256 + byte, 0);
}
