import { P4Error } from "../errors.ts";
import { Collector, type P4Result } from "../protocol/results.ts";
import { NO_BYTES } from "../wire/bytes.ts";

/** The most that is set aside on the server's word alone. */
const TRUSTED_SIZE = 256 * 1024 * 1024;
/** A larger file gets its whole room once this share of it has come, so that little is copied twice. */
const PROVING_SHARE = 1 / 64;

function capacityFor(needed: number, announced: number): number {
  const isCredible = needed <= announced && (announced <= TRUSTED_SIZE || needed >= announced * PROVING_SHARE);
  return isCredible ? announced : 2 * needed;
}

/** Joins the pieces of each printed file, so that a file is its header and then its content. */
export class PrintCollector extends Collector {
  /** `undefined` until a header or a piece has begun a file. */
  #text: string | undefined;
  #bytes: Uint8Array | undefined;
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
      const grown = new Uint8Array(capacityFor(needed, this.#announcedSize));
      grown.set(bytes.subarray(0, this.#length));
      bytes = this.#bytes = grown;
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
