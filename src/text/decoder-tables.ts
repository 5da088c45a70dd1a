// The same tables as packaged-tables.ts gives, learnt from the runtime's own TextDecoder. That saves a bundle 160 kB.
import { P4Error } from "../errors.ts";
import { createCodeReader } from "./assigned-codes.ts";
import { sizeOf } from "./unicode-forms.ts";

const LABELS: Readonly<Record<string, string>> = {
  shiftjis: "shift_jis",
  eucjp: "euc-jp",
  cp936: "gbk",
  gb18030: "gb18030",
  cp949: "euc-kr",
  cp950: "big5",
  big5hkscs: "big5",
};

/** The codes on which decoders differ from the tables, or from each other. */
const PINNED: Readonly<Record<string, Readonly<Record<number, number>> | undefined>> = {
  cp936: { 0x80: 0x20ac },
  cp949: { 0xa2e6: 0x20ac, 0xa2e7: 0xae },
  cp950: { 0xf9fe: 0x2593 },
  // deno-fmt-ignore: the edition of 2022 took these out of the private use area.
  gb18030: {
    0xa6d9: 0xe78d, 0xa6da: 0xe78e, 0xa6db: 0xe78f, 0xa6dc: 0xe790, 0xa6dd: 0xe791, 0xa6de: 0xe792, 0xa6df: 0xe793,
    0xa6ec: 0xe794, 0xa6ed: 0xe795, 0xa6f3: 0xe796, 0xfe59: 0xe81e, 0xfe61: 0xe826, 0xfe66: 0xe82b, 0xfe67: 0xe82c,
    0xfe6d: 0xe832, 0xfe7e: 0xe843, 0xfe90: 0xe854, 0xfea0: 0xe864,
  },
};

const FIRST_HANGUL = 0xac00;
const FIRST_HKSCS = { code: 0x8740, point: 0x43f0 };

/** The bytes of every code that the table may have, in the order of the codes. */
function* candidates(name: string): Iterable<Uint8Array> {
  for (let lead = 0x80; lead <= 0xff; lead++) yield Uint8Array.of(lead);
  for (const prefix of name === "eucjp" ? [[], [0x8f]] : [[]]) {
    for (let lead = 0x81; lead < 0xff; lead++) {
      for (let trail = 0x40; trail < 0xff; trail++) yield Uint8Array.of(...prefix, lead, trail);
    }
  }
}

function lacking(name: string, cause?: unknown): P4Error {
  const advice = 'Bundle without the "browser" and "workerd" conditions, and the table comes with the bundle';
  return new P4Error("UsageError", `This runtime's TextDecoder does not know ${name}. ${advice}.`, { cause });
}

function decoderFor(name: string): (bytes: Uint8Array) => number | undefined {
  try {
    const decoder = new TextDecoder(LABELS[name]);
    return (bytes) => {
      const [character, more] = decoder.decode(bytes);
      return more || character === "\ufffd" ? undefined : character?.codePointAt(0);
    };
  } catch (cause) {
    throw lacking(name, cause);
  }
}

/** A new map from the codes of a table to their code points. It has no code that stands for several. */
export function readMultiByte(name: string): Map<number, number> {
  const decode = decoderFor(name);
  // A decoder knows a superset of each P4CHARSET.
  const readAssigned = name === "gb18030" || name === "big5hkscs" ? undefined : createCodeReader(name);
  const table = new Map<number, number>(), undecoded: number[] = [];
  for (const bytes of candidates(name)) {
    if (readAssigned ? sizeOf(readAssigned(bytes, 0)) !== bytes.length : bytes.length === 1) continue;
    const code = bytes.reduce((code, byte) => code << 8 | byte);
    const point = PINNED[name]?.[code] ?? decode(bytes);
    if (point === undefined) undecoded.push(code);
    else table.set(code, point);
  }
  if (name === "cp949") addRareHangul(table, undecoded);
  if (name === "big5hkscs" && table.get(FIRST_HKSCS.code) !== FIRST_HKSCS.point) throw lacking(name);
  return table;
}

/** Node knows only EUC-KR. Windows gives its further codes to the syllables that EUC-KR lacks, in their order. */
function addRareHangul(table: Map<number, number>, codes: readonly number[]): void {
  const known = new Set(table.values());
  let point = FIRST_HANGUL;
  for (const code of codes) {
    while (known.has(point)) point++;
    table.set(code, point++);
  }
}
