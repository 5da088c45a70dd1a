import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { decodeTextFile, linesOf } from "../../src/text/text-file.ts";

const narrow = (text: string) => Buffer.from(text, "latin1"), wide = (text: string) => Buffer.from(text, "utf16le");

Deno.test("a damaged file gives its good lines, unless it must be whole", () => {
  const zeros = Buffer.alloc(64);
  const samples: [Buffer[], string[]][] = [
    [[zeros], []],
    [[zeros, narrow("lost\nb=2\n")], ["b=2"]],
    [[narrow("a=\xe9\n"), zeros], ["a=\udce9"]],
    [[narrow("a=1"), zeros, narrow("\nb=2\n")], ["a=1", "b=2"]],
    [[narrow("a=1\n"), wide("*.log\r\nc=3\r\n")], ["a=1"]],
    [[wide("\ufeffa=1\r\nb=2"), Buffer.of(0x33)], ["a=1"]],
    [[wide("\ufeffa=1\r\n"), zeros], ["a=1"]],
  ];
  for (const [parts, lines] of samples) {
    assert.deepEqual(linesOf(decodeTextFile(Buffer.concat(parts), "f")), lines);
    assert.throws(() => decodeTextFile(Buffer.concat(parts), "f", true), /Cannot read f .*lines may be lost/);
  }
});

Deno.test("lines that were appended to UTF-16 as bytes are read", () => {
  for (const start of [wide("\ufeffa=é\r\n"), wide("\ufeffa=é\r\n").swap16()]) {
    assert.equal(decodeTextFile(Buffer.concat([start, narrow("b=2\n")]), "f"), "a=é\nb=2\n");
  }
});
