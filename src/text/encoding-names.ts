// Python's names for the encodings that extend ASCII.

/** The parts of ISO 8859 from the first on, each with its other names. */
const ISO_8859_ALIASES = [
  "(csisolatin|latin|l)1|latin|(iso)?8859|(cp|ibm)819|isoir100",
  "(csisolatin|latin|l)2|isoir101",
  "(csisolatin|latin|l)3|isoir109",
  "(csisolatin|latin|l)4|isoir110",
  "(csisolatin)?cyrillic|isoir144",
  "(csisolatin)?arabic|asmo708|ecma114|isoir127",
  "(csisolatin)?greek|greek8|ecma118|elot928|isoir126",
  "(csisolatin)?hebrew|isoir138|iso88598[ie]",
  "(csisolatin|latin|l)5|isoir148",
  "(csisolatin|latin|l)6|isoir157",
  "thai",
  undefined,
  "(latin|l)7",
  "(latin|l)8|isoceltic|isoir199",
  "(latin|l)9",
  "(latin|l)10|isoir226",
];

/** Patterns of names without their punctuation, each with the one name that stands for them. */
const NAMES: readonly (readonly [string, string])[] = [
  ["utf8?|u8|cp65001|utf8ucs[24]", "utf8"],
  ["utf8sig", "utf8sig"],
  ["(us|cs)?ascii|us|646|iso646(us|irv1991)|ansix3419(68|86)|(cp|ibm)367|isoir6", "ascii"],
  ["(?:iso)?8859([1-9]|1[013-6])(?:19[89]\\d|2001)?", "iso8859$1"],
  ...ISO_8859_ALIASES.flatMap((aliases, i) => aliases ? [[aliases, `iso8859${i + 1}`] as const] : []),
  ["(?:cp|ms|windows)?(125[0-8]|874)", "windows$1"],
  ["(?:cp|(?:cs)?ibm)?(437|720|737|775|85[025-8]|86[0-69]|1125)", "cp$1"],
  ["cspc(?:8codepage|p)?(437|775|85[02]|862)(?:baltic|multilingual|latinhebrew)?", "cp$1"],
  ["cpis", "cp861"],
  ["cpgr", "cp869"],
  ["cp866u|ruscii", "cp1125"],
  ["(?:cs)?(koi8[rut])", "$1"],
  ["tis620(0|2529[01])?|isoir166", "tis620"],
  ["(kz|rk)1048|strk10482002", "rk1048"],
  ["(cs)?ptcp154|(pt|cp)154|cyrillicasian", "pt154"],
  ["(hp|cshp)?roman8|r8|(cp|ibm)1051", "hproman8"],
  ["mac(roman|intosh)", "macintosh"],
  ["(mac(?:croatian|cyrillic|greek|iceland|turkish))", "$1"],
  ["macromanian?", "macromania"],
  ["mac(latin2|centeuro|centraleurope)", "maccenteuro"],
  ["s(hift)?jis|csshiftjis|xmacjapanese", "shiftjis"],
  ["(cp|ms)?932|mskanji|windows31j", "cp932"],
  ["eucjp|ujis", "eucjp"],
  ["gbk|(cp|ms)?936", "cp936"],
  ["gb2312(80|1980)?|euc(gb2312)?cn|chinese|csiso58gb231280|isoir58|xmacsimpchinese", "gb2312"],
  ["gb18030(2000)?", "gb18030"],
  ["(cs)?euckr|(xmac)?korean|ksc5601(1987)?|ksx1001|uhc|(cp|ms)?949", "cp949"],
  ["big5(tw)?|csbig5|xmactradchinese", "big5"],
  ["(cp|ms)?950", "cp950"],
  ["(big5)?hkscs", "big5hkscs"],
];

/** The one name for an encoding that has many, or `undefined` for an unknown one. Case and punctuation do not matter. */
export function canonicalEncoding(name: string): string | undefined {
  const bare = name.toLowerCase().replace(/[-_ .:]/g, "");
  for (const [names, canonical] of NAMES) {
    const pattern = new RegExp(`^(?:${names})$`);
    if (pattern.test(bare)) return bare.replace(pattern, canonical);
  }
}
