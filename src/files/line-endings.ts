// The server's lines end in LF. These filters are undefined where the workspace's do too.
import type { FileType } from "./file-type.ts";
import { type Filter, reusedBuffer, stepFilter } from "./filter.ts";

/** A line-ending mode once the platform has settled what `local` means. */
export type LineEnd = Exclude<FileType["lineEnd"], "local">;

const LF = 0x0a;
const CR = 0x0d;

/** The mode that applies to a file on this platform. */
export function lineEndOf({ lineEnd }: FileType, windows: boolean): LineEnd {
  return lineEnd !== "local" ? lineEnd : windows ? "crlf" : "lf";
}

function replaceByte(from: number, to: number): Filter {
  const borrow = reusedBuffer();
  return stepFilter((bytes) => {
    const output = borrow(bytes.length);
    for (let i = 0; i < bytes.length; i++) output[i] = bytes[i] === from ? to : bytes[i];
    return output.subarray(0, bytes.length);
  });
}

function expandToCrLf(): Filter {
  const borrow = reusedBuffer();
  return stepFilter((bytes) => {
    const output = borrow(bytes.length * 2);
    let size = 0;
    for (let i = 0; i < bytes.length; i++) {
      if (bytes[i] === LF) output[size++] = CR;
      output[size++] = bytes[i];
    }
    return output.subarray(0, size);
  });
}

/** CRLF becomes LF, and a CR on its own becomes `loneCr`. */
function collapseCrLf(loneCr: number): Filter {
  const borrow = reusedBuffer();
  let heldCr = false;
  return stepFilter((bytes, last) => {
    if (!heldCr && !bytes.includes(CR)) return bytes;
    const output = borrow(bytes.length + 1);
    let size = 0;
    for (let i = 0; i < bytes.length; i++) {
      const byte = bytes[i];
      if (heldCr && byte !== LF) output[size++] = loneCr;
      heldCr = byte === CR;
      if (!heldCr) output[size++] = byte;
    }
    if (heldCr && last) output[size++] = loneCr;
    return output.subarray(0, size);
  });
}

/** From the server's line ends to the workspace's. `share` writes LF. */
export function writeLineEnds(lineEnd: LineEnd): Filter | undefined {
  return lineEnd === "crlf" ? expandToCrLf() : lineEnd === "cr" ? replaceByte(LF, CR) : undefined;
}

/** From the workspace's line ends to the server's. `share` reads CR, LF and CRLF alike. */
export function readLineEnds(lineEnd: LineEnd): Filter | undefined {
  if (lineEnd === "lf") return undefined;
  return lineEnd === "cr" ? replaceByte(CR, LF) : collapseCrLf(lineEnd === "share" ? LF : CR);
}
