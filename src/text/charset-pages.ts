// The code page behind each legacy P4CHARSET: the usual table, and the places where Perforce departs from it.
import { type CodePage, codesBetween, FIRST_USER_DEFINED, indexTable, readTable } from "./code-pages.ts";

const TABLE_NAMES: Readonly<Record<string, string | undefined>> = {
  winansi: "windows1252",
  winoem: "cp437",
  macosroman: "macintosh",
  cp1250: "windows1250",
  cp1251: "windows1251",
  cp1253: "windows1253",
};

type Pairs = readonly (readonly [number, number])[];

/** Code points that are written as a look-alike, or as the later of two codes. */
const WRITTEN_AS: Readonly<Record<string, Pairs | undefined>> = {
  // deno-fmt-ignore
  shiftjis: [
    [0xa2, 0x8191], [0xa3, 0x8192], [0xa5, 0x5c], [0xac, 0x81ca], [0x2016, 0x8161], [0x203e, 0x7e], [0x2212, 0x817c],
    [0x301c, 0x8160], [0xf8f0, 0xa0], [0xf8f1, 0xfd], [0xf8f2, 0xfe], [0xf8f3, 0xff],
  ],
  // deno-fmt-ignore
  eucjp: [
    [0xa2, 0xa1f1], [0xa3, 0xa1f2], [0xa5, 0x5c], [0xa6, 0x8fa2c3], [0xac, 0xa2cc], [0x2016, 0xa1c2], [0x203e, 0x7e],
    [0x2212, 0xa1dd], [0x301c, 0xa1c1],
  ],
  // deno-fmt-ignore
  cp950: [
    [0x2550, 0xf9f9], [0x255e, 0xf9e9], [0x2561, 0xf9eb], [0x256a, 0xf9ea], [0x256d, 0xf9fa], [0x256e, 0xf9fb],
    [0x256f, 0xf9fd], [0x2570, 0xf9fc],
  ],
};

/** IBM's extensions, in the order that eucJP-ms gives them from 8FF3F3 on. Many have look-alikes, hence the numbers. */
const IBM_EXTENSIONS = `2170 2171 2172 2173 2174 2175 2176 2177 2178 2179 2160 2161 2162 2163 2164 2165 2166 2167 2168
  2169 ff07 ff02 3231 2116 2121 70bb 4efc 50f4 51ec 5307 5324 fa0e 548a 5759 fa0f fa10 589e 5bec 5cf5 5d53 fa11 5fb7
  6085 6120 654e 663b 6665 fa12 f929 6801 fa13 fa14 6a6b 6ae2 6df8 6df2 7028 fa15 fa16 7501 7682 769e fa17 7930 fa18
  fa19 fa1a fa1b 7ae7 fa1c fa1d 7da0 7dd6 fa1e 8362 fa1f 85b0 fa20 fa21 8807 fa22 8b7f 8cf4 8d76 fa23 fa24 fa25 90de
  fa26 9115 fa27 fa28 9592 f9dc fa29 973b 974d 9751 fa2a fa2b fa2c 999e 9ad9 9b72 fa2d 9ed1`;

/** Adjusts the table, and returns the user-defined codes in the order of their private-use code points. */
function adjustEucJp(table: Map<number, number>): number[] {
  const isTrail = (byte: number) => byte >= 0xa1 && byte <= 0xfe;
  const extensions = IBM_EXTENSIONS.split(/\s+/);
  codesBetween(0x8ff3f3, 0x8ff4fe, isTrail).forEach((code, i) => table.set(code, parseInt(extensions[i], 16)));
  table.set(0x8fa2b7, 0x7e).set(0x8fa2c3, 0xffe4);
  return [...codesBetween(0xf5a1, 0xfefe, isTrail), ...codesBetween(0x8ff5a1, 0x8ffefe, isTrail)];
}

/** Loads the code page of a P4CHARSET that is not a form of Unicode. */
export async function loadCharsetPage(name: string): Promise<CodePage> {
  const table = await readTable(TABLE_NAMES[name] ?? name.replace("-", ""));
  if (/^iso8859-(?!1$)/.test(name)) {
    // Only Latin-1 has the C1 control characters.
    for (let code = 0x80; code < 0xa0; code++) table.delete(code);
  }
  if (name === "shiftjis") table.delete(0x80);
  const userDefined = name === "eucjp" ? adjustEucJp(table) : [];
  userDefined.forEach((code, i) => table.has(code) || table.set(code, FIRST_USER_DEFINED + i));
  const page = indexTable(name, table);
  userDefined.forEach((code, i) => page.fromUnicode.set(FIRST_USER_DEFINED + i, code));
  for (const [point, code] of WRITTEN_AS[name] ?? []) page.fromUnicode.set(point, code);
  return page;
}
