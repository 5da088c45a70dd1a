/** A value of P4CHARSET. */
export interface Charset {
  /** The name that users write. */
  name: string;
  /** The number that stands for it on the wire. 0 means no translation. */
  id: number;
}

// The position in this list is the id.
const CHARSETS: readonly Charset[] = `none utf8 iso8859-1 utf16-nobom shiftjis eucjp winansi winoem macosroman
  iso8859-15 iso8859-5 koi8-r cp1251 utf16le utf16be utf16le-bom utf16be-bom utf16 utf8-bom utf32-nobom utf32le utf32be
  utf32le-bom utf32be-bom utf32 utf8unchecked utf8unchecked-bom cp949 cp936 cp950 cp850 cp858 cp1253 cp737 iso8859-7
  cp1250 cp852 iso8859-2`.split(/\s+/).map((name, id) => ({ name, id }));

const LOCALE_CODESETS: ReadonlyMap<string, string> = new Map([
  ["jisx0201.1976-0", "shiftjis"],
  ["jisx0208.1983-0", "shiftjis"],
  ["euc-jp", "eucjp"],
  ["gb2312.1980-0", "cp936"],
  ["gb18030", "cp936"],
  ["ksc5601.1987-0", "cp949"],
]);

/** The charset with exactly this name. "auto" is not one: see `localeCharset`. */
export function findCharset(name: string): Charset | undefined {
  return CHARSETS.find((charset) => charset.name === name);
}

/** The charset that a number on the wire stands for. */
export function charsetById(id: number): Charset | undefined {
  return CHARSETS[id];
}

/** What P4CHARSET=auto means for a value of LANG, such as `ja_JP.EUC-JP`. */
export function localeCharset(locale: string | undefined): Charset {
  const codeset = /\.([^@]*)/.exec(locale ?? "")?.[1].toLowerCase() ?? "";
  const name = codeset.startsWith("iso8859-") ? codeset : LOCALE_CODESETS.get(codeset);
  return findCharset(name ?? "") ?? findCharset("utf8")!;
}

const ENCODINGS: Readonly<Record<string, string | undefined>> = {
  shiftjis: "cp932",
  winansi: "cp1252",
  winoem: "cp437",
  macosroman: "macintosh",
};

/** The name that `loadEncoding` has for a legacy charset. */
export function encodingOfCharset(charset: Charset | undefined): string | undefined {
  return charset?.id && !charset.name.startsWith("utf") ? ENCODINGS[charset.name] ?? charset.name : undefined;
}
