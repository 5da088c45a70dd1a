import assert from "node:assert/strict";
import { PrintCollector } from "../../src/core/print.ts";

Deno.test("a printed file is whole, whatever size the server announced", () => {
  const content = Uint8Array.from({ length: 50_000 }, (_, i) => i % 251);
  for (const fileSize of [undefined, "0", "4096", "49999", "50000", "50001", "1e15", "Infinity", "-1", "big"]) {
    const collector = new PrintCollector();
    collector.add({ fileSize });
    for (let at = 0; at < content.length; at += 4096) collector.addContent(content.subarray(at, at + 4096));
    const [, printed] = collector.take();
    assert.deepEqual(printed, content, fileSize);
    assert.equal(printed.buffer.byteLength, content.length, fileSize);
  }
});
