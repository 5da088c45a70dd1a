// What a client and a relay say to each other. docs/relay-protocol.md describes it for other implementations.
import type * as MessagePack from "npm:msgpackr@2";
// @ts-ignore: this entry point, which neither evaluates code nor reads the environment, ships no types.
import noEval from "npm:msgpackr@2/unpack-no-eval";
import { P4Error } from "../errors.ts";
import { encodeUtf8, toHex } from "../wire/bytes.ts";

export const SUBPROTOCOL = "p4wire.v1";
/** The token travels as a second subprotocol, the only header that a browser lets a page set. */
export const TOKEN_PREFIX = "p4wire.token.";

/** The most payload in one frame. With the first byte, which tells the frame's kind, it makes 1 MiB. */
export const MAX_DATA_BYTES = 1024 * 1024 - 1;
/** The most that we put in one. A page hears only whole frames, so large ones would make a slow link seem silent. */
export const PIECE_BYTES = 32 * 1024;
/** The same while a link proves fast, as a browser spends about 1.5 times as long on small frames. */
export const FAST_PIECE_BYTES = 256 * 1024;
/** The time between a client's pings. */
export const PING_MS = 6000;
export const MIN_WINDOW_BYTES = 2 * 1024 * 1024;
export const MAX_WINDOW_BYTES = 64 * 1024 * 1024;
export const MAX_REASON_LENGTH = 600;
/** The WebSocket close code for an orderly end. */
export const CLOSE_NORMAL = 1000;

const MAX_CONTROL_BYTES = 2048;
const DATA = 0;
const CONTROL = 1;

export type Control =
  | { type: "ready"; window: number; address?: string; fingerprint?: string; pong?: boolean; end?: boolean }
  | { type: "ping" | "pong" | "end" }
  | { type: "credit"; bytes: number }
  | { type: "error"; code: string; message: string };

export type Frame = Control | { type: "data"; bytes: Uint8Array };

const { Unpackr } = noEval as unknown as typeof MessagePack;
const PLAIN = { useRecords: false, structuredClone: false };

export function tokenProtocol(token: string): string {
  return TOKEN_PREFIX + toHex(encodeUtf8(token));
}

/** The frame as a WebSocket message. Data is copied into `scratch`, if there is one, or else into a new array. */
export function encodeFrame(frame: Frame, scratch?: Uint8Array): Uint8Array {
  if (frame.type === "data") {
    const message = scratch?.subarray(0, frame.bytes.length + 1) ?? new Uint8Array(frame.bytes.length + 1);
    message[0] = DATA;
    message.set(frame.bytes, 1);
    return message;
  }
  const given = Object.entries(frame).filter(([, value]) => value !== undefined);
  return Uint8Array.of(CONTROL, 0x80 | given.length, ...given.flat().flatMap(pack));
}

/** MessagePack for the three kinds of value in a control frame. The library's packer would add 8 kB to every page. */
function pack(value: string | number | boolean): number[] {
  if (typeof value === "boolean") return [value ? 0xc3 : 0xc2];
  if (typeof value === "number") return [0xce, value >>> 24, value >>> 16, value >>> 8, value];
  const text = encodeUtf8(value);
  return text.length < 32 ? [0xa0 | text.length, ...text] : [0xda, text.length >>> 8, text.length, ...text];
}

/** Reads and checks one WebSocket message. The bytes of a data frame are a view of it. */
export function decodeFrame(message: Uint8Array): Frame {
  const payload = new Uint8Array(message.buffer, message.byteOffset, message.length).subarray(1);
  if (message[0] === DATA && within(payload.length, 1, MAX_DATA_BYTES)) return { type: "data", bytes: payload };
  if (message[0] === CONTROL && payload.length <= MAX_CONTROL_BYTES) {
    const { type, window, address, fingerprint, pong, end, bytes, code, message } = unpack(payload);
    if (type === "ping" || type === "pong" || type === "end") return { type };
    if (type === "credit" && within(bytes, 1, MAX_WINDOW_BYTES)) return { type, bytes };
    if (type === "error" && typeof code === "string" && typeof message === "string") return { type, code, message };
    if (type === "ready" && within(window, MIN_WINDOW_BYTES, MAX_WINDOW_BYTES)) {
      if (isOptionalText(address) && isOptionalText(fingerprint)) {
        return { type, window, address, fingerprint, pong: pong === true, end: end === true };
      }
    }
  }
  throw violation("a malformed frame");
}

/** The error for a peer that broke the rules. */
export function violation(what: string): P4Error {
  return new P4Error("ProtocolError", `The peer does not follow the relay protocol ${SUBPROTOCOL}: it sent ${what}.`);
}

function unpack(payload: Uint8Array): Record<string, unknown> {
  try {
    // An unpacker remembers the structures that a message defines, so peers must not share one.
    return new Unpackr(PLAIN).unpack(payload) ?? {};
  } catch {
    return {};
  }
}

function within(value: unknown, least: number, most: number): value is number {
  return typeof value === "number" && Number.isInteger(value) && value >= least && value <= most;
}

function isOptionalText(value: unknown): value is string | undefined {
  return value === undefined || typeof value === "string";
}
