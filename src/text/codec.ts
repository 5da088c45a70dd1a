/** Turns bytes into text and back. */
export interface TextCodec {
  /** Bytes that mean nothing in the encoding become U+FFFD. */
  decode(bytes: Uint8Array): string;
  /** Throws a `UsageError` that names the first character which the encoding lacks. */
  encode(text: string): Uint8Array;
  /** Decodes a stream, holding back a character that a chunk cuts until the next chunk or the last. */
  createDecoder(): (bytes: Uint8Array, last: boolean) => string;
}
