// The same few names and words come in every message. Reusing their strings saves decoding and interning them.
import { decodeLossless } from "./bytes.ts";

const SLOTS = 4096;
const MAX_SHARED_BYTES = 63;
const known: string[] = new Array(SLOTS).fill("");

/** Whether the bytes from `start` on are this text. Only ASCII is ever looked for. */
export function spells(bytes: Uint8Array, start: number, text: string): boolean {
  // Paths and numbers differ at their ends.
  for (let i = text.length - 1; i >= 0; i--) {
    const code = text.charCodeAt(i);
    if (code !== bytes[start + i] || code > 0x7f) return false;
  }
  return true;
}

/** As `decodeLossless`, for text that is likely to come again. */
export function sharedText(bytes: Uint8Array, start: number, end: number): string {
  let hash = 0;
  for (let at = start; at < end; at++) hash = (hash * 31 + bytes[at]) & (SLOTS - 1);
  const text = known[hash];
  return text.length === end - start && spells(bytes, start, text) ? text : remember(hash, bytes.subarray(start, end));
}

function remember(slot: number, bytes: Uint8Array): string {
  const text = decodeLossless(bytes);
  if (text.length === bytes.length && text.length <= MAX_SHARED_BYTES) known[slot] = text;
  return text;
}
