import assert from "node:assert/strict";
import { projectWithPackage } from "./project.ts";

const PROGRAM = `
import fs from "node:fs";
import { P4 } from "p4wire";

const p4 = new P4({ ignoreFile: ".ignore" }), held = [], ends = [];
try {
  for (;;) held.push(fs.openSync("/dev/null"));
} catch { /* All are taken. */ }
for (let free = 0; free < 20; free++, fs.closeSync(held.pop())) ends.push(await p4.isIgnored("a.o").catch((e) => e._tag));
console.log(JSON.stringify([...new Set(ends)]));
`;

Deno.test("code that could not be loaded for want of descriptors loads once there are some", {
  ignore: Deno.build.os === "windows",
}, async () => {
  using project = await projectWithPackage();
  project.write("short.js", PROGRAM);
  project.write(".ignore", "*.o\n");
  for (const runtime of ["node", `"${Deno.execPath()}" run -A`]) {
    const { stdout } = await project.run("sh", ["-c", `ulimit -n 256 && exec ${runtime} short.js`]);
    assert.deepEqual(JSON.parse(stdout), ["FileError", true], runtime);
  }
});
