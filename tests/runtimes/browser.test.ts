import assert from "node:assert/strict";
import { contract } from "../files/contract.ts";
import { inModules, type Project } from "../package/project.ts";
import { bundleForNode } from "../support/bundle.ts";
import { CHROMIUM_FLAGS, chromiumPath, chromiumTest } from "./chromium.ts";
import { onEachServer, runtimeProject, TEST_NAMES } from "./support.ts";

/** playwright-test downloads a browser of its own, unless its folder says that it has one. */
async function useSystemChromium(project: Project): Promise<Record<string, string>> {
  const { default: { browsers } } = await import(inModules("playwright-core/browsers.json"), {
    with: { type: "json" },
  });
  const { revision } = browsers.find(({ name }) => name === "chromium-headless-shell");
  project.write(`browsers/chromium_headless_shell-${revision}/INSTALLATION_COMPLETE`, "");
  const config = { browserContextOptions: { executablePath: chromiumPath, args: CHROMIUM_FLAGS } };
  project.write("playwright-test.config.js", `export default ${JSON.stringify(config)};`);
  return { PLAYWRIGHT_BROWSERS_PATH: project.join("browsers") };
}

for (const [place, mode] of [["a page", "main"], ["a web worker", "worker"]]) {
  chromiumTest(`in ${place} of Chromium, the package passes the suite and OPFS passes the contract`, async () => {
    const project = await runtimeProject(), env = await useSystemChromium(project);
    project.link("playwright-test");
    await bundleForNode("tests/files/contract.ts", project.join("contract.js"), { banner: {} });
    await onEachServer(async (ports) => {
      const args = [inModules("playwright-test/cli.js"), "browser.js", `--mode=${mode}`];
      const { stdout } = await project.run("node", args, { env: { ...env, ...ports } });
      assert.match(stdout, new RegExp(`\\b${TEST_NAMES.length + 1 + Object.keys(contract).length} passing`));
    });
  });
}
