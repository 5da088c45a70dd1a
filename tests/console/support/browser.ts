import assert from "node:assert/strict";
import process from "node:process";
import { type Browser, chromium, type Page } from "npm:playwright-core@1";
import { CHROMIUM_FLAGS } from "../../runtimes/chromium.ts";
import { findProgram, liveTest } from "../../support/live.ts";

/** Users have the cache that Playwright turns off. */
const ignoreDefaultArgs = ["--disable-back-forward-cache"];

/** The tests of a file share it. Each has a context of its own. */
let browser: Browser | undefined;
Deno.test.afterAll(() => browser?.close());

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
    browser ??= await chromium.launch({ executablePath, args: CHROMIUM_FLAGS, ignoreDefaultArgs });
    const context = await browser.newContext({ locale: "en-GB", viewport: { width: 1120, height: 780 } });
    try {
      const page = await context.newPage();
      const errors = [];
      page.on("pageerror", (error) => errors.push(error));
      await body(page, test);
      assert.deepEqual(errors, []);
    } finally {
      await context.close();
    }
  });
}
