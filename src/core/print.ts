import { P4Error } from "../errors.ts";
import { Collector, type P4Result } from "../protocol/results.ts";
import type { Bytes } from "../wire/bytes.ts";

const NO_BYTES: Bytes = new Uint8Array(0);

/** The most that is set aside on the server's word alone. */
const TRUSTED_SIZE = 256 * 1024 * 1024;
/** A larger file gets its whole room once this share of it has come, so that little is copied twice. */
const PROVING_SHARE = 1 / 64;

function capacityFor(needed: number, announced: number): number {
  const isCredible = needed <= announced && (announced <= TRUSTED_SIZE || needed >= announced * PROVING_SHARE);
  return isCredible ? announced : 2 * needed;
}

function grow(bytes: Uint8Array, used: number, capacity: number): Bytes {
  const grown = new Uint8Array(capacity);
  grown.set(bytes.subarray(0, used));
  return grown;
}

/** Joins the pieces of each printed file, so that a file is its header and then its content. */
export class PrintCollector extends Collector {
  /** `undefined` until a header or a piece has begun a file. */
  #text: string | undefined;
  #bytes: Bytes | undefined;
  #length = 0;
  #announcedSize = 0;

  override add(item: P4Result): void {
    this.#endFile();
    super.add(item);
    if (typeof item === "string" || item instanceof Uint8Array) return;
    this.#text = "";
    this.#announcedSize = Number(item.fileSize) || 0;
  }

  override addContent(piece: string | Uint8Array): void {
    const isText = typeof piece === "string";
    // Without headers, a change of kind is the only sign of the next file.
    if (piece.length > 0 && (isText ? this.#bytes : this.#text)) this.#endFile();
    try {
      if (isText) this.#text = (this.#text ?? "") + piece;
      else this.#append(piece);
    } catch (cause) {
      throw new P4Error("UsageError", 'The file is too large to hold in memory. Use stream("print", …).', { cause });
    }
  }

  override take(): P4Result[] {
    this.#endFile();
    return super.take();
  }

  #append(piece: Uint8Array): void {
    let bytes = this.#bytes ??= NO_BYTES;
    const needed = this.#length + piece.length;
    if (needed > bytes.length) {
      bytes = this.#bytes = grow(bytes, this.#length, capacityFor(needed, this.#announcedSize));
    }
    bytes.set(piece, this.#length);
    this.#length = needed;
  }

  #endFile(): void {
    const bytes = this.#bytes;
    if (bytes && !this.#text) {
      this.items.push(bytes.length === this.#length && bytes !== NO_BYTES ? bytes : bytes.slice(0, this.#length));
    } else if (this.#text !== undefined) this.items.push(this.#text);
    this.#text = this.#bytes = undefined;
    this.#length = this.#announcedSize = 0;
  }
}

/** Joins the pieces of a file that arrive together. The server sends 4 KiB at a time, which is too little to pipe. */
export class PieceJoiner extends Collector {
  #text = "";
  /** Kept from batch to batch, so that only the joined piece is new memory. */
  #buffer = NO_BYTES;
  #length = 0;

  override add(item: P4Result): void {
    this.#endPiece();
    super.add(item);
  }

  override addContent(piece: string | Uint8Array): void {
    const isText = typeof piece === "string";
    // An empty piece ends a file, and without headers nothing else does.
    if (piece.length === 0 || (isText ? this.#length > 0 : this.#text !== "")) this.#endPiece();
    if (piece.length === 0) return super.addContent(piece);
    if (isText) return void (this.#text += piece);
    const needed = this.#length + piece.length;
    if (needed > this.#buffer.length) this.#buffer = grow(this.#buffer, this.#length, 2 * needed);
    this.#buffer.set(piece, this.#length);
    this.#length = needed;
  }

  override take(): P4Result[] {
    this.#endPiece();
    return super.take();
  }

  #endPiece(): void {
    if (this.#length > 0) this.items.push(this.#buffer.slice(0, this.#length));
    else if (this.#text !== "") this.items.push(this.#text);
    this.#text = "";
    this.#length = 0;
  }
}
