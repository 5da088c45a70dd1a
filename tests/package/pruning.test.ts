import assert from "node:assert/strict";
import { checkPruning } from "../../scripts/build/pruned-effect.mjs";
import { rewrite } from "../../scripts/build/rewrite.mjs";

const MODULE = `// é
export const a = {
  print() {
  },
  keep: 1,
};
const b = () => {
};
class C { print() {} }
`;

Deno.test("a package's module is changed without moving a line", () => {
  const changed = rewrite("m.js", MODULE, { values: { b: "2" }, without: ["print"], edits: [["keep", "kept"]] });
  assert.equal(changed, "// é\nexport const a = {\n  \n\n  kept: 1,\n};\nconst b = 2\n;\nclass C {  }\n");
});

Deno.test("the build fails when a change finds nothing to change", () => {
  for (const changes of [{ values: { gone: "1" } }, { without: ["gone"] }, { edits: [["gone", ""]] }]) {
    assert.throws(() => rewrite("m.js", MODULE, changes), /m\.js no longer has gone/);
  }
});

Deno.test("the build fails when the core uses a part of Effect that its copy lacks", () => {
  checkPruning(["/node_modules/effect/dist/Scope.js"]);
  assert.throws(() => checkPruning(["/node_modules/effect/dist/Equal.js"]), /cannot use .*Equal\.js/);
});
