// iconv-lite's single-byte tables weigh 11 kB gzipped in a bundle, and 5 kB as differences between code points.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import generated from "iconv-lite/encodings/sbcs-data-generated.js";
import written from "iconv-lite/encodings/sbcs-data.js";

function differences(characters) {
  const points = Array.from(characters.slice(-0x80), (character) => character.charCodeAt(0));
  return points.map((point, i) => (point - (points[i - 1] ?? 0)).toString(36)).join();
}

/** Replaces the compiled src/text/single-byte-tables.ts with a module that holds the tables of the known encodings. */
export async function inlineSingleByteTables(folder) {
  const { canonicalEncoding } = await import(pathToFileURL(join(folder, "src/text/encoding-names.js")));
  const isKnown = (name) => canonicalEncoding(name) === name;
  const known = Object.entries({ ...written, ...generated }).filter(([name, { chars }]) => chars && isKnown(name));
  const tables = Object.fromEntries(known.map(([name, { chars }]) => [name, differences(chars)]));
  const path = join(folder, "src/text/single-byte-tables.js");
  writeFileSync(
    path,
    `const TABLES = ${JSON.stringify(tables, null, 2)};
export function characters(name) {
  let point = 0;
  return String.fromCharCode(...TABLES[name].split(",").map((step) => point += parseInt(step, 36)));
}
`,
  );
  writeFileSync(`${path}.map`, JSON.stringify({ version: 3, sources: [], names: [], mappings: "" }));
}
