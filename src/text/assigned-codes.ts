// Which codes beyond ASCII mean something in each legacy P4CHARSET. Type detection asks this of every new file, and
// so needs no tables. A test holds this list to them. Charsets that are not listed use every byte.
import { character, type CharacterReader, INCOMPLETE, INVALID } from "./unicode-forms.ts";

/** Ranges of codes, in hexadecimal. Of these, only the codes whose last byte is in `trails` count. */
interface Block {
  codes: string;
  trails?: string;
}

const ASSIGNED: Readonly<Record<string, readonly Block[] | undefined>> = {
  winansi: [{ codes: "80 82-8c 8e 91-9c 9e-ff" }],
  cp1250: [{ codes: "80 82 84-87 89-8f 91-97 99-ff" }],
  cp1251: [{ codes: "80-97 99-ff" }],
  cp1253: [{ codes: "80 82-87 89 8b 91-97 99 9b a0-a9 ab-d1 d3-fe" }],
  "iso8859-2": [{ codes: "a0-ff" }],
  "iso8859-5": [{ codes: "a0-ff" }],
  "iso8859-7": [{ codes: "a0-ad af-d1 d3-fe" }],
  "iso8859-15": [{ codes: "a0-ff" }],
  shiftjis: [{
    trails: "40-7e 80-fc",
    codes: `a1-df 8140-81ac 81b8-81bf 81c8-81ce 81da-81e8 81f0-81f7 81fc 824f-8258 8260-8279 8281-829a 829f-82f1
      8340-8396 839f-83b6 83bf-83d6 8440-8460 8470-8491 849f-84be 8740-875d 875f-8775 877e-879c 889f-9872 989f-9ffc
      e040-eaa4 ed40-eeec eeef-eefc f040-fc4b`,
  }],
  eucjp: [{
    trails: "a1-fe",
    codes: `8ea1-8edf a1a1-a2ae a2ba-a2c1 a2ca-a2d0 a2dc-a2ea a2f2-a2f9 a2fe a3b0-a3b9 a3c1-a3da a3e1-a3fa a4a1-a4f3
      a5a1-a5f6 a6a1-a6b8 a6c1-a6d8 a7a1-a7c1 a7d1-a7f1 a8a1-a8c0 ada1-adbe adc0-add6 addf-adfc b0a1-cfd3 d0a1-f4a6
      f5a1-fefe 8fa2af-8fa2b9 8fa2c2-8fa2c4 8fa2eb-8fa2f1 8fa6e1-8fa6e5 8fa6e7 8fa6e9-8fa6ea 8fa6ec 8fa6f1-8fa6fc
      8fa7c2-8fa7ce 8fa7f2-8fa7fe 8fa9a1-8fa9a2 8fa9a4 8fa9a6 8fa9a8-8fa9a9 8fa9ab-8fa9ad 8fa9af-8fa9b0 8fa9c1-8fa9d0
      8faaa1-8faab8 8faaba-8faaf7 8faba1-8fabbb 8fabbd-8fabc3 8fabc5-8fabf7 8fb0a1-8fede3 8ff3f3-8ffefe`,
  }],
  cp936: [{
    trails: "40-7e 80-a0",
    codes: "80 8140-a0a0 a840-a895 a940-a957 a959-a95a a95c a960-a988 a996 aa40-fe4f",
  }, {
    trails: "a1-fe",
    codes: `81a1-a2aa a2b1-a2e2 a2e5-a2ee a2f1-a2fc a3a1-a4f3 a5a1-a5f6 a6a1-a6b8 a6c1-a6d8 a6e0-a6eb a6ee-a6f2
      a6f4-a6f5 a7a1-a7c1 a7d1-a7f1 a8a1-a8bb a8bd-a8be a8c0 a8c5-a8e9 a9a4-a9ef b0a1-d7f9 d8a1-f7fe`,
  }],
  cp949: [{ trails: "41-5a 61-7a 81-a0", codes: "8141-c652" }, {
    trails: "a1-fe",
    codes: `81a1-a2e7 a3a1-a5aa a5b0-a5b9 a5c1-a5d8 a5e1-a5f8 a6a1-a6e4 a7a1-a7ef a8a1-a8a4 a8a6 a8a8-a8af a8b1-aaf3
      aba1-abf6 aca1-acc1 acd1-acf1 b0a1-c8fe caa1-fdfe`,
  }],
  cp950: [{ trails: "40-7e a1-fe", codes: "a140-a3bf a3e1 a440-c67e c940-f9fe" }],
};

function parseRanges(ranges: string): (value: number) => boolean {
  const bounds = ranges.split(/\s+/).map((range) => range.split("-").map((hex) => parseInt(hex, 16)));
  return (value) => bounds.some(([first, last = first]) => value >= first && value <= last);
}

/** A reader that tells the charset's characters from other bytes. It gives their codes, not their code points. */
export function createCodeReader(charsetName: string): CharacterReader {
  const blocks = ASSIGNED[charsetName] ?? [{ codes: "80-ff" }];
  const tests = blocks.map(({ codes, trails = "0-ff" }) => [parseRanges(codes), parseRanges(trails)]);
  return (bytes, at) => {
    const maxSize = !blocks[0].trails ? 1 : charsetName === "eucjp" && bytes[at] === 0x8f ? 3 : 2;
    let code = 0;
    for (let size = 1; size <= maxSize; size++) {
      if (at + size > bytes.length) return INCOMPLETE;
      const byte = bytes[at + size - 1];
      code = code << 8 | byte;
      if (code < 0x80 || tests.some(([hasCode, hasTrail]) => hasTrail(byte) && hasCode(code))) {
        return character(code, size);
      }
    }
    return INVALID;
  };
}
