import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import { chromium } from "npm:playwright-core@1";
import { startRelay } from "../../relay/mod.ts";
import { hasP4d, startP4d } from "../../testing.ts";
import { inModules, type Project } from "../package/project.ts";
import { chromiumPath, chromiumTest } from "./chromium.ts";
import { isLoopbackOrigin, onEachServer, runtimeProject, serveFolder, TEST_NAMES } from "./support.ts";

const MAX_GZIPPED_BYTES = 65_000;
const MAX_BYTES_FOR_INFO = 77_000;
const INFO = `import { P4 } from "p4wire";
globalThis.versionAt = async (port) => (await (await new P4({ port }).connect()).runInfo())[0].serverVersion;`;
const html = (script: string) => `<!doctype html><script type="module" src="${script}"></script>`;

/** Each bundles a script into a folder with an index.html, and fails on a warning. */
const BUNDLERS = {
  async esbuild(project: Project, script: string, out: string) {
    await project.esbuild(script, "--minify", "--splitting", `--outdir=${out}`);
    project.write(`${out}/index.html`, html(`/${script}`));
  },
  async Vite(project: Project, script: string, out: string) {
    project.write("index.html", html(`/${script}`));
    const args = [inModules("vite/bin/vite.js"), "build", "--logLevel=warn", `--outDir=${out}`];
    const { stdout, stderr } = await project.run("node", args);
    assert.equal(stdout + stderr, "");
  },
};

/** The scripts that a file names in a tag or a static import, and theirs. */
function loadedUpFront(file: URL, root: URL, found = new Map<string, string>()): Map<string, string> {
  const text = readFileSync(file, "utf8");
  for (const [, path] of text.matchAll(/(?:\bfrom|\bimport|\bsrc=)\s*["'`]([./][^"'`]+\.js)["'`]/g)) {
    const url = path.startsWith("/") ? new URL(`.${path}`, root) : new URL(path, file);
    if (!found.has(url.href)) loadedUpFront(url, root, found.set(url.href, readFileSync(url, "utf8")));
  }
  return found;
}

for (const [bundler, bundle] of Object.entries(BUNDLERS)) {
  Deno.test(`with ${bundler}, a page loads at most 65 kB gzipped up front`, async () => {
    const project = await runtimeProject(), out = `small-${bundler}`;
    project.write("small.js", 'import { P4 } from "p4wire";\nglobalThis.p4 = new P4();');
    await bundle(project, "small.js", out);
    const root = pathToFileURL(`${project.join(out)}/`);
    const scripts = [...loadedUpFront(new URL("index.html", root), root).values()];
    assert.ok(scripts.some((script) => script.includes("client-FstatInfo")), "The library is not among the scripts.");
    const size = scripts.reduce((sum, script) => sum + gzipSync(script).length, 0);
    console.log(`${size} bytes`);
    assert.ok(size <= MAX_GZIPPED_BYTES);
  });

  Deno.test({
    name: `with ${bundler}, a page has loaded at most 77 kB gzipped when info answers (needs Chromium and a p4d)`,
    ignore: !chromiumPath || !hasP4d(),
  }, async () => {
    const project = await runtimeProject(), out = `info-${bundler}`;
    project.write("info.js", INFO);
    await bundle(project, "info.js", out);
    await using site = serveFolder(project.join(out));
    await using server = await startP4d();
    await using relay = await startRelay({ port: 0, targets: { main: server.port }, origins: isLoopbackOrigin });
    await using browser = await chromium.launch({ executablePath: chromiumPath });
    const page = await browser.newPage(), paths = new Set<string>();
    page.on("request", (request) => paths.add(new URL(request.url()).pathname));
    await page.goto(`http://127.0.0.1:${site.addr.port}/index.html`);
    assert.match(await page.evaluate((port) => globalThis.versionAt(port), `${relay.url}/main`), /^P4D/);
    const scripts = [...paths].filter((path) => path.endsWith(".js"));
    const size = scripts.reduce((sum, path) => sum + gzipSync(readFileSync(project.join(out, path))).length, 0);
    console.log(`${size} bytes in ${scripts.length} files`);
    assert.ok(size <= MAX_BYTES_FOR_INFO);
  });

  chromiumTest(`with ${bundler}, a page passes the suite in an OPFS workspace that survives reloads`, async () => {
    const project = await runtimeProject(), out = `page-${bundler}`;
    await bundle(project, "page.js", out);
    await using site = serveFolder(project.join(out));
    await using browser = await chromium.launch({ executablePath: chromiumPath });
    await onEachServer(async ({ RELAY_PORT }) => {
      await using page = await browser.newPage();
      await page.goto(`http://127.0.0.1:${site.addr.port}/index.html`);
      for (const name of TEST_NAMES) {
        await page.reload();
        await page.evaluate(([name, port]) => globalThis.runTest(name, port), [name, RELAY_PORT]);
      }
    });
    if (!hasP4d()) return;
    await using server = await startP4d(), page = await browser.newPage();
    await using relay = await startRelay({ port: 0, targets: { main: server.port }, origins: isLoopbackOrigin });
    await page.goto(`http://127.0.0.1:${site.addr.port}/index.html`);
    await page.evaluate((port) => globalThis.checkEncodings(port), `${relay.url}/main`);
  });
}

// A bundle for a browser keeps the code for Node, since Electron runs it too.
for (const [target, flags, limit] of [["a worker", ["--conditions=workerd,worker"], 151], ["a page", [], 165]]) {
  Deno.test(`in one file, ${target} is at most ${limit} kB gzipped`, async () => {
    const project = await runtimeProject();
    project.write("whole.js", 'import { P4 } from "p4wire";\nexport default { fetch: () => new P4().connect() };');
    await project.esbuild("whole.js", "--minify", ...flags, "--outfile=whole.bundle.js");
    const size = gzipSync(readFileSync(project.join("whole.bundle.js"))).length;
    console.log(`${size} bytes`);
    assert.ok(size <= limit * 1000);
  });
}
