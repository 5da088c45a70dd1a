import assert from "node:assert/strict";
import fc from "npm:fast-check@4";
import { expandFormat } from "../../src/wire/server-message.ts";
import { liveTest } from "../support/live.ts";
import { expandedByP4 } from "./p4-formatter.ts";

liveTest("any format expands as it does in p4", "p4", async () => {
  const pieces = [
    "%a%",
    "%b%",
    "%empty%",
    "%missing%",
    "%!a%",
    "%",
    "%%",
    "%'",
    "'%",
    "[",
    "]",
    "|",
    "'",
    "x",
    " ",
    "\n",
  ];
  const format = fc.array(fc.constantFrom(...pieces), { maxLength: 12 }).map((parts) => `<${parts.join("")}>`);
  const values = { a: "1", b: "[%a%|']", empty: "" };
  const formats = fc.sample(format, { seed: 1666, numRuns: 5000 });
  const theirs = await expandedByP4(formats.map((format) => ({ format, values })));
  for (const [i, format] of formats.entries()) {
    assert.equal(expandFormat(format, new Map(Object.entries(values))), theirs[i], format);
  }
});
