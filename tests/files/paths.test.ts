import assert from "node:assert/strict";
import nodePath from "node:path";
import fc from "npm:fast-check@4";
import { pathsFor } from "../../src/files/paths.ts";

const posix = pathsFor("posix");
const windows = pathsFor("windows");

for (
  const [paths, oracle, roots, separators] of [
    [posix, nodePath.posix, ["/"], ["/"]],
    [windows, nodePath.win32, ["c:\\", "D:/", "\\\\server\\share\\"], ["\\", "/"]],
  ]
) {
  Deno.test(`paths with ${paths.separator} agree with node:path`, () => {
    const step = fc.tuple(
      fc.constantFrom("a", "b c", ".", "..", "...", ".x"),
      fc.constantFrom(...separators, "//", ""),
    );
    const relative = fc.array(step).map((steps) => steps.flat().join(""));
    const under = (starts) => fc.tuple(fc.constantFrom(...starts), relative).map((parts) => parts.join(""));
    const agrees = fc.property(under(roots), under([...roots, "", "", "/"]), (base, path) => {
      const resolved = paths.resolve(base, path);
      assert.equal(resolved, oracle.resolve(base, path));
      assert.equal(paths.parent(resolved), oracle.dirname(resolved));
      assert.equal(paths.join(paths.parent(resolved), paths.name(resolved)), resolved);
      assert.ok(paths.isAbsolute(resolved) && paths.isWithin(paths.parent(resolved), resolved));
    });
    fc.assert(agrees, { seed: 1, numRuns: 1000 });
  });
}

Deno.test("isWithin goes by whole names, after dots are resolved", () => {
  for (const path of ["/ws", "/ws/", "/ws/a", "/x/../ws/a"]) assert.ok(posix.isWithin("/ws/", path), path);
  for (const path of ["/ws2", "/WS/a", "/ws/../x", "/", "ws"]) assert.ok(!posix.isWithin("/ws", path), path);
  assert.ok(posix.isWithin("/", "/a"));
  assert.ok(windows.isWithin("C:\\Ws", "c:/wS/a"));
  for (const path of ["d:\\ws\\a", "c:\\ws/../x", "c:\\ws2"]) assert.ok(!windows.isWithin("c:\\ws", path), path);
});

Deno.test("a Windows path needs both a drive and a root to be absolute", () => {
  assert.deepEqual(["c:\\a", "c:a", "\\a", "//host/share"].map(windows.isAbsolute), [true, false, false, true]);
  assert.equal(windows.resolve("c:\\ws", "C:a"), "c:\\ws\\a");
  assert.equal(windows.resolve("c:\\ws", "d:a"), "d:\\a");
});
