import assert from "node:assert/strict";
import fc from "npm:fast-check@4";
import { WaitingList } from "../../src/core/waiting-list.ts";

Deno.test("a waiting list keeps its items in order, however they come and go", () => {
  const property = fc.property(fc.array(fc.tuple(fc.boolean(), fc.nat(7)), { maxLength: 40 }), (steps) => {
    const items = Array.from({ length: 8 }, (_, order) => ({ order })), list = new WaitingList(), present = new Set();
    for (const [leaves, order] of steps) {
      if (leaves) list.delete(items[order]);
      else if (!present.has(order)) list.add(items[order]);
      present[leaves ? "delete" : "add"](order);
      assert.deepEqual([list.toArray().map((item) => item.order), list.length], [[...present].sort(), present.size]);
    }
  });
  fc.assert(property, { seed: 1666, numRuns: 300 });
});
