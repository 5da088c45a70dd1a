// TLS's presentation language (RFC 5246, section 4): big-endian numbers, and vectors that start with their length.
import { concat } from "../../wire/bytes.ts";
import { Alert, TlsFailure } from "./failure.ts";

/** Reads fields in order, and never past the end. */
export class FieldReader {
  readonly #bytes: Uint8Array;
  #at = 0;

  constructor(bytes: Uint8Array) {
    this.#bytes = bytes;
  }

  get left(): number {
    return this.#bytes.length - this.#at;
  }

  bytes(size: number): Uint8Array {
    if (size > this.left) throw malformed();
    return this.#bytes.subarray(this.#at, this.#at += size);
  }

  number(size: number): number {
    return this.bytes(size).reduce((value, byte) => value * 256 + byte, 0);
  }

  vector(lengthSize: number): Uint8Array {
    return this.bytes(this.number(lengthSize));
  }

  /** Fails if anything is left. */
  end(): void {
    if (this.left > 0) throw malformed();
  }
}

export function malformed(): TlsFailure {
  return new TlsFailure("The server sent a malformed message.", Alert.decodeError);
}

export function number(size: number, value: number): Uint8Array {
  const bytes = new Uint8Array(size);
  for (let at = size - 1; at >= 0; at--, value = Math.floor(value / 256)) bytes[at] = value % 256;
  return bytes;
}

export function vector(lengthSize: number, ...parts: Uint8Array[]): Uint8Array {
  return concat([number(lengthSize, sizeOf(parts)), ...parts]);
}

export function sizeOf(parts: readonly Uint8Array[]): number {
  return parts.reduce((size, part) => size + part.length, 0);
}
