import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { failure, submit } from "../support/calls.ts";
import { sessionTest } from "../support/session.ts";

const formOf = (name) => `# A label\nLabel: ${name}\nDescription:\n\tOne\nView:\n\t//depot/a/...\n`;

sessionTest("form text is saved however an editor wrote it", async (t) => {
  const p4 = await t.connect();
  const forms = {
    mark: `\ufeff${formOf("mark")}`,
    bytes: Buffer.from(`\ufeff${formOf("bytes")}`),
    cr: formOf("cr").replaceAll("\n", "\r"),
  };
  for (const [name, input] of Object.entries(forms)) {
    await p4.with({ input }).runLabel("-i");
    const { Description, View } = await p4.fetchLabel(name);
    assert.deepEqual([Description, View], ["One\n", ["//depot/a/..."]], name);
  }
});

sessionTest("form text with a NUL is refused, and other input may have one", async (t) => {
  const p4 = await t.connect(), cut = formOf("cut").replace("One", "O\0ne");
  for (const form of [cut, Buffer.from(cut)]) {
    await failure(p4.with({ input: form }).runLabel("-i"), "FormError", /Line 4 .*NUL/);
  }
  await failure(p4.with({ input: Buffer.from(formOf("wide"), "utf16le") }).runLabel("-i"), "FormError", /UTF-16/);
  assert.deepEqual(await p4.runLabels(), []);

  await submit(p4, { a: "a\n" });
  await p4.with({ input: "\ufeff\0\r" }).runAttribute("-f", "-i", "-n", "icon", "a");
  assert.equal((await p4.runFstat("-Oae", "a"))[0]["attr-icon"], "EFBBBF000D");
});
