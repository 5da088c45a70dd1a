// The code page behind each of Python's encodings: the usual table, and the places where Python departs from it.
import { type CodePage, indexTable, readTable } from "./code-pages.ts";

/** A code page, with what only a few encodings have. */
export interface EncodingPage extends CodePage {
  /** A digit as the second byte starts a code of four bytes, as in GB 18030. */
  readonly hasFourByteCodes?: boolean;
  /** The codes that stand for a letter and its accent. */
  readonly sequences?: ReadonlyMap<number, string>;
}

type Points = Readonly<Record<number, number>>;

const TABLE_NAMES: Readonly<Record<string, string | undefined>> = { cp932: "shiftjis", gb2312: "cp936", big5: "cp950" };

// deno-fmt-ignore
const BIG5: Points = {
  0xa145: 0x2022, 0xa14e: 0xff64, 0xa1c2: 0x203e, 0xa1e3: 0x223c, 0xa1f2: 0x2641, 0xa1f3: 0x2609, 0xa244: 0xa5,
  0xa246: 0xa2, 0xa247: 0xa3,
};

/** Where a standard differs from Windows' code page. The look-alike that Windows has there can still be written. */
const READ_AS: Readonly<Record<string, Points | undefined>> = {
  shiftjis: { 0x8160: 0x301c, 0x8161: 0x2016, 0x817c: 0x2212, 0x8191: 0xa2, 0x8192: 0xa3, 0x81ca: 0xac },
  cp932: { 0xa0: 0xf8f0, 0xfd: 0xf8f1, 0xfe: 0xf8f2, 0xff: 0xf8f3 },
  eucjp: { 0xa1c1: 0x301c, 0xa1c2: 0x2016, 0xa1dd: 0x2212, 0xa1f1: 0xa2, 0xa1f2: 0xa3, 0xa2cc: 0xac, 0x8fa2f1: 0x2116 },
  gb2312: { 0xa1a4: 0x30fb, 0xa1aa: 0x2015 },
  big5: BIG5,
  big5hkscs: BIG5,
  tis620: Object.fromEntries(Array.from({ length: 32 }, (_, i) => [0x80 + i, 0x80 + i])),
};

const HKSCS_SEQUENCES = new Map([[0x8862, "Ê\u0304"], [0x8864, "Ê\u030c"], [0x88a3, "ê\u0304"], [0x88a5, "ê\u030c"]]);

/** The code that GB 18030 has at a position among those of four bytes. */
export function fourByteCode(position: number): number {
  const digit = (place: number, base: number) => Math.floor(position / place) % base;
  return (0x81 + digit(12600, 126)) * 2 ** 24 + (0x30 + digit(1260, 10) << 16 | 0x81 + digit(10, 126) << 8) +
    0x30 + digit(1, 10);
}

/** GB 18030 gives its first codes of four bytes to the characters up to U+FFFF that have no shorter one, in order. */
function addFourByteCodes({ toUnicode, fromUnicode }: CodePage): void {
  for (let point = 0x80, position = 0; point <= 0xffff; point++) {
    if (fromUnicode.has(point) || (point >= 0xd800 && point <= 0xdfff)) continue;
    const code = fourByteCode(position++);
    toUnicode.set(code, point);
    fromUnicode.set(point, code);
  }
}

/** Loads the code page for a name that `canonicalEncoding` gave. */
export async function loadEncodingPage(name: string): Promise<EncodingPage> {
  const tableName = TABLE_NAMES[name] ?? name;
  const page = indexTable(tableName, await readTable(tableName));
  for (const [code, point] of Object.entries(READ_AS[name] ?? {})) {
    page.toUnicode.set(+code, point);
    page.fromUnicode.set(point, +code);
  }
  // Python also reads "%" as the Arabic percent sign, which would spoil the escapes in file names.
  if (name === "cp864") page.fromUnicode.set(0x66a, 0x25);
  if (name === "gb18030") addFourByteCodes(page);
  return {
    ...page,
    hasFourByteCodes: name === "gb18030",
    sequences: name === "big5hkscs" ? HKSCS_SEQUENCES : undefined,
  };
}
