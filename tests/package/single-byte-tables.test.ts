import assert from "node:assert/strict";
import { pathToFileURL } from "node:url";
import generated from "npm:iconv-lite@0.7/encodings/sbcs-data-generated.js";
import { inlineSingleByteTables } from "../../scripts/build/single-byte-tables.mjs";
import { canonicalEncoding } from "../../src/text/encoding-names.ts";
import { characters } from "../../src/text/single-byte-tables.ts";
import { bundleForNode } from "../support/bundle.ts";
import { scratch } from "../support/scratch.ts";

Deno.test("the build's single-byte tables are those of the source", async () => {
  using folder = scratch();
  folder.write("package.json", '{ "type": "module" }');
  await bundleForNode("src/text/encoding-names.ts", folder.join("src/text/encoding-names.js"), { banner: {} });
  await inlineSingleByteTables(folder.path);
  const built = await import(pathToFileURL(folder.join("src/text/single-byte-tables.js")).href);
  const names = new Set([...Object.keys(generated), "cp720", "mac_latin2", "mac_romanian"].map(canonicalEncoding));
  names.delete(undefined);
  assert.ok(names.size > 55);
  for (const name of names) assert.equal(built.characters(name), characters(name).slice(-128), name);
});
