// What calls give. The declarations of `p4wire` lead here, so nothing here may lead to Effect's.
import type { DiffHunk } from "../files/diff.ts";
import type { P4Result } from "../protocol/results.ts";
import type { RecordOf } from "../results/typed-records.ts";
import type { Bytes } from "../wire/bytes.ts";
import type { P4Message } from "../wire/server-message.ts";

/** What a command reported besides its results. */
export interface Report {
  /** The texts of its errors. */
  readonly errors: string[];
  /** The texts of its warnings. */
  readonly warnings: string[];
  /** Its notices, warnings and errors. */
  readonly messages: P4Message[];
  /** The server's account of its work, with `track`. */
  readonly trackOutput: string[];
}

/** Everything that a command gave. */
export interface Outcome extends Report {
  /** Its results. */
  readonly output: P4Result[];
}

/** One revision of a file, as `p4 print` gives it. Its content can be read once. */
export interface Download {
  /** The revision's name, number, type and size. */
  readonly header: RecordOf<"print">;
  /** The content, as fast as it is read. Until it is read or cancelled, a large file holds a connection. */
  readonly body: ReadableStream<Bytes>;
  /** Reads the whole content. */
  bytes(): Promise<Bytes>;
  /** Reads the whole content as text. */
  text(): Promise<string>;
}

/** One side of a comparison: the header of `p4 print`, and the content. */
export type ComparedRevision = RecordOf<"print"> & {
  /** The content, as `download` gives it. */
  readonly bytes: Bytes;
};

/** Two revisions, and where they differ. */
export interface Comparison {
  /** `undefined` where the file does not exist, or is deleted. */
  readonly left: ComparedRevision | undefined;
  /** `undefined` where the file does not exist, or is deleted. */
  readonly right: ComparedRevision | undefined;
  /** Whether either side is not text. There are no hunks then. */
  readonly binary: boolean;
  /** Whether both have the same bytes. */
  readonly identical: boolean;
  /** The differences, with three lines of context. */
  readonly hunks: DiffHunk[];
}
