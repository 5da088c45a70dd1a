// Line diffs that the server leaves to the client. This module is loaded only when it asks for one.
import {
  type Comparison,
  contextDiff,
  normalDiff,
  type Piece,
  rcsDiff,
  summaryDiff,
  unifiedDiff,
} from "./diff-formats.ts";
import { findHunks } from "./diff-hunks.ts";
import { type HashedLines, type Leniency, LF, numberLines, type Pause, readLines } from "./diff-lines.ts";

export { bestMatch } from "./diff-match.ts";

const DEFAULT_CONTEXT = 3;
const BYTES_PER_PAUSE = 16 * 1024;

const STYLES: Readonly<Record<string, (comparison: Comparison, context: number) => Iterable<Piece>>> = {
  c: contextDiff,
  C: contextDiff,
  n: rcsDiff,
  s: summaryDiff,
  u: unifiedDiff,
  U: unifiedDiff,
};

/** Of flags that exclude each other, the last one counts. */
function lastOf(choices: string, flags: string): string | undefined {
  return [...flags].findLast((flag) => choices.includes(flag));
}

/** A file's lines, as `p4 diff -d<flags>` compares them. */
export function linesOf(bytes: Uint8Array, flags: string, pause: Pause): Promise<HashedLines> {
  return readLines(bytes, lastOf("lbw", flags) as Leniency | undefined, pause);
}

/**
 * Gives `take` the output of `p4 diff -d<flags>` for two files, as lines without their ends. Each is only lent.
 * As in `p4`, only the unified style marks a missing final newline; in the others, what follows joins that line.
 */
export async function diffLines(
  beforeBytes: Uint8Array,
  afterBytes: Uint8Array,
  flags: string,
  pause: Pause,
  take: (line: Uint8Array) => void,
): Promise<void> {
  const before = await linesOf(beforeBytes, flags, pause), after = await linesOf(afterBytes, flags, pause);
  const [inBefore, inAfter] = await numberLines(before, after, pause);
  const hunks = await findHunks(inBefore, inAfter, pause);
  const style = STYLES[lastOf(Object.keys(STYLES).join(""), flags) ?? ""] ?? normalDiff;
  const context = Number(flags.replace(/\D/g, "") || DEFAULT_CONTEXT);

  let line = new Uint8Array(256), size = 0, sincePause = 0;
  for (const piece of style({ before, after, hunks }, context)) {
    if (size + piece.length > line.length) {
      const full = line;
      (line = new Uint8Array(2 * (size + piece.length))).set(full);
    }
    if (typeof piece !== "string") line.set(piece, size);
    else for (let i = 0; i < piece.length; i++) line[size + i] = piece.charCodeAt(i);
    size += piece.length;
    if (size === 0 || line[size - 1] !== LF) continue;
    take(line.subarray(0, size - 1));
    sincePause += size;
    size = 0;
    if (sincePause < BYTES_PER_PAUSE) continue;
    sincePause = 0;
    await pause();
  }
  if (size > 0) take(line.subarray(0, size));
}

/** A stretch of a unified diff. */
export interface DiffHunk {
  /** Its first line on the left, counted from 1. */
  oldStart: number;
  /** How many lines of the left it covers. */
  oldLines: number;
  /** Its first line on the right. */
  newStart: number;
  /** How many lines of the right it covers. */
  newLines: number;
  /** Each starts with a space, `-` or `+`. One that starts with `\` says that the line before it has no line end. */
  lines: string[];
}

/** The hunks of `p4 diff -du`. */
export async function hunksOf(
  before: Uint8Array,
  after: Uint8Array,
  pause: Pause,
  codec: { decode(bytes: Uint8Array): string },
): Promise<DiffHunk[]> {
  const hunks: DiffHunk[] = [];
  await diffLines(before, after, "u", pause, (bytes) => {
    const line = codec.decode(bytes);
    if (line[0] !== "@") return void hunks.at(-1)!.lines.push(line);
    const [oldStart, oldLines, newStart, newLines] = line.match(/\d+/g)!.map(Number);
    hunks.push({ oldStart, oldLines, newStart, newLines, lines: [] });
  });
  return hunks;
}
