// What the ANSI code page of Windows decides.
import { ansiCodePage } from "../platform/registry.ts";
import { type Charset, findCharset } from "../text/charsets.ts";
import { isEncoding } from "../text/encodings.ts";
import { encodeUtf8 } from "../wire/bytes.ts";

/** The values of P4CHARSET that are not named after their code page's number. */
const CHARSETS: Readonly<Record<number, string | undefined>> = { 932: "shiftjis", 1252: "winansi" };
/** Likewise, the labels of `TextDecoder`. */
const LABELS: Readonly<Record<number, string | undefined>> = {
  932: "shift_jis",
  936: "gbk",
  949: "euc-kr",
  950: "big5",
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

/** Reads text again in the code page, if it came from bytes that are not UTF-8. */
export function reinterpretAsAnsi(text: string): string {
  const page = /\p{Surrogate}/u.test(text) && ansiCodePage();
  try {
    return page ? new TextDecoder(LABELS[page] ?? `windows-${page}`, { fatal: true }).decode(encodeUtf8(text)) : text;
  } catch {
    return text;
  }
}
