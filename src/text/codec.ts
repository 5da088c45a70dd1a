/** Turns bytes into text and back. */
export interface TextCodec {
  /** Bytes that mean nothing in the encoding become U+DC80 to U+DCFF, which `encode` turns back into them. */
  decode(bytes: Uint8Array): string;
  /** Where a character has several codes: as `decode`, but a code that `encode` would not write stays as bytes. */
  decodeExactly?(bytes: Uint8Array): string;
  /** Throws a `UsageError` that names the first character which the encoding lacks. */
  encode(text: string): Uint8Array;
  /** Decodes a stream, holding back a character that a chunk cuts until the next chunk or the last. */
  createDecoder(): (bytes: Uint8Array, last: boolean) => string;
}
