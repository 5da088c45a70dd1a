// What the ANSI code page of Windows decides, and how settings in a code page are read.
import { ansiCodePage } from "../platform/windows/registry.ts";
import { type Charset, encodingOfCharset, findCharset } from "../text/charsets.ts";
import { isEncoding } from "../text/encodings.ts";
import { encodeUtf8, hasEscapedBytes } from "../wire/bytes.ts";

/** The values of P4CHARSET that are not named after their code page's number. */
const CHARSETS: Readonly<Record<number, string | undefined>> = { 932: "shiftjis", 1252: "winansi" };
/** The labels of `TextDecoder`, where they are not the encodings' names. */
const LABELS: Readonly<Record<string, string | undefined>> = {
  cp874: "windows-874",
  cp932: "shift_jis",
  cp936: "gbk",
  cp949: "euc-kr",
  cp950: "big5",
  eucjp: "euc-jp",
};

/** What P4CHARSET=auto means on Windows. UTF-8 stands in for a code page that is unknown, or that Perforce lacks. */
export function ansiCharset(): Charset {
  const page = ansiCodePage() ?? 0;
  return findCharset(CHARSETS[page] ?? `cp${page}`) ?? findCharset("utf8")!;
}

/** The encoding of file names on Windows. While it is unknown, only ASCII is sure to name the right file. */
export function ansiEncoding(): string {
  const page = ansiCodePage();
  return page === 65001 ? "utf8" : isEncoding(`cp${page}`) ? `cp${page}` : "ascii";
}

/** Reads text again in an encoding, if it came from bytes that are not UTF-8. Settings cannot wait for our tables. */
function reinterpret(text: string, encoding: string | undefined): string {
  if (!encoding || !hasEscapedBytes(text)) return text;
  try {
    return new TextDecoder(LABELS[encoding] ?? encoding, { fatal: true }).decode(encodeUtf8(text));
  } catch {
    return text;
  }
}

export function reinterpretAsAnsi(text: string): string {
  const page = hasEscapedBytes(text) && ansiCodePage();
  return page ? reinterpret(text, `cp${page}`) : text;
}

/** For a Unicode server, `p4` reads a setting in the charset of its commands. */
export function reinterpretIn(charset: Charset | undefined, text: string): string {
  return reinterpret(text, encodingOfCharset(charset));
}
