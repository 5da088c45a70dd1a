import assert from "node:assert/strict";
import fc from "npm:fast-check@4";
import { P4Map } from "../../src/mapping/p4map.ts";
import { startP4d } from "../../src/testing/p4d.ts";
import { liveTest } from "../support/live.ts";
import { realP4 } from "../support/p4.ts";
import { scratch } from "../support/scratch.ts";
import { pathsBelow, views } from "./generators.ts";

for (const caseInsensitive of [false, true]) {
  const server = caseInsensitive ? "a case-insensitive server" : "the server";
  liveTest(`random views map files where ${server} does`, ["p4d", "p4"], async () => {
    await using p4d = await startP4d({ caseInsensitive });
    using home = scratch();
    const p4 = realP4({ port: p4d.port, home: home.path });
    let mapped = 0;
    for (const lines of fc.sample(views("//depot/", "//ws/", ["", "", "", "-", "+"]), { seed: 1666, numRuns: 25 })) {
      const view = lines.map((line, at) => at % 3 === 2 ? line.replaceAll("/a", "/A") : line);
      await p4(["client", "-i"], { input: `Client: ws\nRoot: ${home.path}\nView:\n\t${view.join("\n\t")}\n` });
      const map = new P4Map(view);
      map.caseSensitive = !caseInsensitive;
      const spelled = (path: string) => caseInsensitive ? path.toLowerCase() : path;
      for (const leftToRight of [true, false]) {
        const paths = pathsBelow(leftToRight ? "//depot/" : "//ws/");
        const { stdout } = await p4(["where", ...paths], { check: false });
        // `where` lists every line that matches a path, and the last one counts.
        const places = new Map<string, string | undefined>();
        for (const [, excluded, depot, client] of spelled(stdout).matchAll(/^(-?)\+?(\S+) (\S+) /gm)) {
          places.set(leftToRight ? depot : client, excluded ? undefined : leftToRight ? client : depot);
        }
        for (const path of paths) {
          const place = map.translate(path, leftToRight);
          assert.equal(place ? spelled(place) : undefined, places.get(path), `${path} in\n${view.join("\n")}`);
          if (place) mapped++;
        }
      }
    }
    assert.ok(mapped > 200, `only ${mapped} paths were mapped`);
  });
}
