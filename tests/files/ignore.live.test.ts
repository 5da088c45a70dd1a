import assert from "node:assert/strict";
import fc from "npm:fast-check@4";
import { diskFileSystem } from "../../src/platform/disk-file-system.ts";
import { startP4d } from "../../src/testing/p4d.ts";
import { IgnoreRules } from "../../src/files/ignore.ts";
import { liveTest } from "../support/live.ts";
import { realP4 } from "../support/p4.ts";
import { scratch } from "../support/scratch.ts";
import { ignoreFiles, pathsBelow } from "../mapping/generators.ts";

liveTest("random ignore files ignore what p4 ignores", ["p4d", "p4"], async () => {
  await using p4d = await startP4d();
  using home = scratch();
  const ignoreFile = `.one;.two;${home.join("global")}`;
  const p4 = realP4({ port: p4d.port, home: home.path, env: { P4IGNORE: ignoreFile, P4CONFIG: ".config" } });
  const paths = [...pathsBelow(""), "a/.config", "b/.p4root/a"].map((name) => home.join("w", name));
  const names = ["w/.one", "w/a/.one", "w/.two", "global"];
  for (const texts of fc.sample(fc.array(ignoreFiles, { minLength: 4, maxLength: 4 }), { seed: 1666, numRuns: 40 })) {
    for (const asDirectories of [false, true]) {
      // p4 2018.1 skips some directories that a `!` line reaches into, where newer clients look inside.
      names.forEach((name, at) => home.write(name, asDirectories ? texts[at].replaceAll("!", "") : texts[at]));
      const rules = new IgnoreRules({ fileSystem: diskFileSystem(), ignoreFile, configName: ".config" });
      // `p4 ignores` takes all its arguments for directories when the first one is.
      const asked = [home.join(asDirectories ? "w/a" : "w/new"), ...paths];
      const ignores = (path: string) => asDirectories ? rules.ignoresDirectory(path) : rules.ignoresFile(path);
      const answers = await Promise.all(asked.map(ignores));
      const { stdout } = await p4(["ignores", "-i", ...asked]);
      const expected = [...stdout.matchAll(/^(.*) ignored\r?$/gm)].map(([, path]) => path);
      assert.deepEqual(asked.filter((_, at) => answers[at]), expected, JSON.stringify({ asDirectories, texts }));
    }
  }
});
