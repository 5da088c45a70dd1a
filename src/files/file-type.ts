/** What a client must know of a file's type to read and write it. */
export interface FileType {
  kind: "text" | "binary" | "symlink" | "unicode" | "utf8" | "utf16" | "apple" | "resource";
  executable: boolean;
  lineEnd: "local" | "lf" | "cr" | "crlf" | "share";
  /** The content travels as a gzip stream, and is plain in the workspace. */
  gzipped: boolean;
}

const EXECUTABLE = 0x02;
/** Text whose line ends are never translated. */
const RAW_TEXT = 0x09;

const KINDS: Readonly<Record<number, FileType["kind"] | undefined>> = {
  0x00: "text",
  0x01: "binary",
  0x04: "symlink",
  0x05: "resource",
  0x08: "unicode",
  [RAW_TEXT]: "text",
  0x0c: "apple",
  0x0d: "apple",
  0x14: "utf8",
  0x18: "utf16",
};

const LINE_ENDS = ["local", "lf", "cr", "crlf", "share"] as const;

/** One position of a code. The letters go on past F, as there are more than 16 kinds. */
function digitAt(code: string, at: number): number {
  return parseInt(code.charAt(at), 36) || 0;
}

/** Reads the wire's code: a digit each for the kind, the line ends and compression. Unknown kinds are binary. */
export function parseFileType(code: string | undefined = ""): FileType {
  // In a few places servers send a name such as "binary+F" instead.
  if (code.startsWith("binary")) return parseFileType("1");
  const first = digitAt(code, 0);
  const base = first & ~EXECUTABLE;
  const kind = KINDS[base];
  return {
    kind: kind ?? "binary",
    executable: kind !== undefined && first !== base,
    lineEnd: base === RAW_TEXT ? "lf" : LINE_ENDS[digitAt(code, 1)] ?? "local",
    gzipped: digitAt(code, 2) !== 0,
  };
}

/** Whether the content has lines, which can be translated, compared and merged. */
export function isTextual({ kind }: FileType): boolean {
  return kind === "text" || kind === "unicode" || kind === "utf8" || kind === "utf16";
}
