import assert from "node:assert/strict";
import process from "node:process";
import { chromium, type Page } from "npm:playwright-core@1";
import { findProgram, liveTest } from "../../support/live.ts";

/** Users have the cache that Playwright turns off. */
const ignoreDefaultArgs = ["--disable-back-forward-cache"];

/** A test with a page in Chromium. It is skipped without one, unless P4WIRE_REQUIRE_CHROMIUM is set. */
export function browserTest(
  name: string,
  needs: string[],
  body: (page: Page, test: Deno.TestContext) => Promise<void>,
): void {
  const required = process.env.P4WIRE_REQUIRE_CHROMIUM === "1";
  liveTest(name, required ? needs : ["chromium", ...needs], async (test) => {
    const executablePath = findProgram("chromium");
    assert.ok(executablePath, "P4WIRE_REQUIRE_CHROMIUM is set, but there is no chromium on the PATH.");
    const browser = await chromium.launch({ executablePath, args: ["--no-proxy-server"], ignoreDefaultArgs });
    try {
      const context = await browser.newContext({ locale: "en-GB", viewport: { width: 1120, height: 780 } });
      const page = await context.newPage();
      const errors = [];
      page.on("pageerror", (error) => errors.push(error));
      await body(page, test);
      assert.deepEqual(errors, []);
    } finally {
      await browser.close();
    }
  });
}
