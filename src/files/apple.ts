// The `apple` type (RFC 1740). The server has one AppleSingle stream. A workspace has the data fork as `name`, and the
// other entries as an AppleDouble file, `%name`. Both formats are a header, an index, and then the entries in order.
import { P4Error } from "../errors.ts";
import { concat, NO_BYTES } from "../wire/bytes.ts";
import type { FileSink, FileSource } from "./file-system.ts";
import type { Paths } from "./paths.ts";

const APPLE_SINGLE = 0x51600, APPLE_DOUBLE = 0x51607, VERSION = 0x20000;
const HEADER_BYTES = 26, ENTRY_BYTES = 12, MOST_ENTRIES = 1000, LARGEST_OFFSET = 2 ** 32 - 1;
const DATA_FORK = 1;

interface Entry {
  readonly id: number;
  readonly length: number;
}

/** The AppleDouble file that goes with a data fork. */
export function appleDoubleOf(paths: Paths, path: string): string {
  return paths.join(paths.parent(path), `%${paths.name(path)}`);
}

function malformed(what: string): P4Error {
  return new P4Error("FileError", `Bad AppleSingle/Double data: ${what}. Mend the file, or give it another type.`);
}

const indexBytes = (count: number) => HEADER_BYTES + count * ENTRY_BYTES;
const lengthOf = (entries: Entry[]) => entries.reduce((sum, { length }) => sum + length, 0);
const hasDataFork = (entries: Entry[]) => entries.some(({ id }) => id === DATA_FORK);

/** The entries, or nothing while the index is incomplete. Like `p4`, this pays no heed to their offsets. */
function parseIndex(bytes: Uint8Array): Entry[] | undefined {
  if (bytes.length < HEADER_BYTES) return undefined;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length), count = view.getUint16(HEADER_BYTES - 2);
  const isKnown = [APPLE_SINGLE, APPLE_DOUBLE].includes(view.getUint32(0)) && view.getUint32(4) === VERSION;
  if (!isKnown || count > MOST_ENTRIES) throw malformed("the header is not that of either format");
  if (bytes.length < indexBytes(count)) return undefined;
  return Array.from({ length: count }, (_, i) => ({
    id: view.getUint32(indexBytes(i)),
    length: view.getUint32(indexBytes(i) + 8),
  }));
}

function formatIndex(entries: Entry[]): Uint8Array {
  const bytes = new Uint8Array(indexBytes(entries.length)), view = new DataView(bytes.buffer);
  view.setUint32(0, hasDataFork(entries) ? APPLE_SINGLE : APPLE_DOUBLE);
  view.setUint32(4, VERSION);
  view.setUint16(HEADER_BYTES - 2, entries.length);
  let offset = bytes.length;
  for (const [i, { id, length }] of entries.entries()) {
    if (Math.max(offset, length) > LARGEST_OFFSET) throw malformed("a fork is larger than 4 GiB");
    [id, offset, length].forEach((value, at) => view.setUint32(indexBytes(i) + 4 * at, value));
    offset += length;
  }
  return bytes;
}

/** Takes an AppleSingle stream, and writes the two files. */
export function splitForks(data: FileSink, double: FileSink): FileSink {
  let head = NO_BYTES;
  /** What is still to come of each entry, last first. */
  let pending: { sink: FileSink; left: number }[] | undefined;
  return {
    async write(bytes) {
      if (!pending) {
        const entries = parseIndex(head = concat([head, bytes]));
        if (!entries) return;
        await double.write(formatIndex(entries.filter(({ id }) => id !== DATA_FORK)));
        pending = entries.filter(({ length }) => length > 0).reverse()
          .map(({ id, length }) => ({ sink: id === DATA_FORK ? data : double, left: length }));
        bytes = head.subarray(indexBytes(entries.length));
      }
      while (bytes.length > 0) {
        const entry = pending.at(-1);
        if (!entry) throw malformed("it goes on after its last entry");
        const piece = bytes.subarray(0, entry.left);
        await entry.sink.write(piece);
        if ((entry.left -= piece.length) === 0) pending.pop();
        bytes = bytes.subarray(piece.length);
      }
    },
    async close() {
      try {
        await data.close();
      } finally {
        await double.close();
      }
      if (pending?.length !== 0) throw malformed("it is cut short");
    },
  };
}

/** Passes on `first` and the rest of a source, which must come to the length that an index has promised. */
async function* exactly(length: number, source: FileSource, first = NO_BYTES): AsyncGenerator<Uint8Array> {
  for (let piece: Uint8Array | null = first; piece; piece = await source.read()) {
    if ((length -= piece.length) < 0) throw malformed("it goes on after its last entry");
    if (piece.length > 0) yield piece;
  }
  if (length > 0) throw malformed("it is cut short");
}

/** Reads the two files as one AppleSingle stream. `openData` is not called when the first has a data fork itself. */
export function joinForks(
  double: FileSource,
  openData: () => Promise<{ source: FileSource; size: number }>,
): FileSource {
  let data: { source: FileSource; size: number } | undefined;

  async function* join(): AsyncGenerator<Uint8Array> {
    let head = NO_BYTES, entries: Entry[] | undefined;
    while (!(entries = parseIndex(head))) {
      const piece = await double.read();
      if (!piece) throw malformed("it is cut short");
      head = concat([head, piece]);
    }
    if (!hasDataFork(entries)) data = await openData();
    yield formatIndex(data ? [...entries, { id: DATA_FORK, length: data.size }] : entries);
    yield* exactly(lengthOf(entries), double, head.subarray(indexBytes(entries.length)));
    if (data) yield* exactly(data.size, data.source);
  }

  const pieces = join();
  return {
    read: async () => (await pieces.next()).value ?? null,
    async close() {
      await double.close();
      await data?.source.close();
    },
  };
}
