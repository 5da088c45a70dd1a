// The build for Node, Deno and Bun, which spend far longer on finding and linking many modules than on running them.
import { join } from "node:path";
import { bundle, inputFor } from "./bundle.mjs";
import { loadedWith, usesEffect } from "./imports.mjs";
import { PRIVATE, privateCopies } from "./private-copies.mjs";

/** Every start needs the hashes. The other dependencies load on demand, and stay packages that users can update. */
const AT_START = ["@noble/hashes"];
/** The packages of which some build holds a part. */
export const INLINED = ["effect", "msgpackr", ...AT_START];

export function buildForNode(compiled, entries, dir) {
  const main = join(compiled, "mod.js");
  // Nearly every program opens a socket.
  const usual = loadedWith(main, join(compiled, "src/platform/plain-tcp.js"));
  const input = { ...inputFor(compiled, entries), mod: main + PRIVATE };
  return bundle(dir, { input, plugins: [privateCopies(compiled, AT_START)] }, (id) => usual.has(id) && !usesEffect(id));
}
