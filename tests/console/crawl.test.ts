// Every page of the console, on a real server and on the recording that `npm run console` falls back on.
import assert from "node:assert/strict";
import { NO_P4D, onSample } from "../examples/support/session.ts";
import { browserTest } from "./support/browser.ts";
import {
  column,
  consoleFor,
  download,
  fillConsoleDepot,
  logIn,
  press,
  save,
  serve,
  texts,
  visit,
} from "./support/console.ts";

const MAIN = "//depot/lander/main";
const SPRITE = `#/file/${MAIN}/assets/lander%25402x.png`;

/** Follows every link, so that a recording of this holds every page. No page may be wider than a phone. */
async function browseEverything(page) {
  const pages = new Map(), hashes = new Set(["#/overview"]), desktop = page.viewportSize();
  await page.setViewportSize({ width: 360, height: 740 });
  for (const hash of hashes) {
    pages.set(hash, await visit(page, hash));
    const { failures, tooWide, links } = await page.evaluate(() => ({
      failures: Array.from(document.querySelectorAll(".failure"), (one) => one.textContent),
      tooWide: [...document.querySelectorAll("html, .card, .rows")].some((one) => one.scrollWidth > one.clientWidth),
      links: Array.from(document.links, (link) => link.hash),
    }));
    assert.deepEqual({ hash, failures, tooWide }, { hash, failures: [], tooWide: false });
    for (const next of links) hashes.add(next);
  }
  await press(page, "Menu");
  await page.getByRole("link", { name: "Streams" }).click();
  await page.setViewportSize(desktop);

  const expected = {
    "#/overview": /Users\s+4\s+Groups\s+3[^]*Burn fuel[^]*P4D\//,
    "#/depot///depot/lander": /main\s+folder\s+release/,
    [`#/file/${MAIN}/src/physics.ts?rev=1`]: /Revision 1 of 3[^]*height -= /,
    [`#/file/${MAIN}/src/physics.ts?tab=history`]: /#3[^]*#2[^]*#1/,
    [`#/file///depot/lander/release/1.0/README.md?tab=history`]: /branch from \/\/depot\/lander\/main\/README.md#1/,
    [`#/file/${MAIN}/assets/terrain.bin`]: /2,048 bytes[^]*This is a binary file/,
    [`#/file/${MAIN}/TODO.txt`]: /deletes the file/,
    [SPRITE]: /art has it open for edit in art-lander exclusive[^]*160 × 112/,
    "#/change/10": /lander@2x.png#2[^]*Old · 160 × 112\s+New · 160 × 112/,
    "#/changes?status=shelved": /1 in all[^]*Play a sound/,
    "#/changes?user=art": /3 in all/,
    "#/groups": /team\s+3\s+admin, art, dev/,
    "#/commands": /monitor show/,
    "#/protect": /4 in all[^]*-\/\/depot\/lander\/release/,
    "#/triggers": /No rows/,
  };
  for (const [hash, pattern] of Object.entries(expected)) assert.match(pages.get(hash), pattern, hash);

  await visit(page, "#/change/5");
  assert.deepEqual(await texts(page, ".removed td"), ["9", "", "  lander.height -= lander.speed * seconds;"]);
  assert.match((await texts(page, ".added td")).join("|"), /^\|9\| {2}lander.height = Math.max/);
  const colours = await page.$$eval(
    ".added, .removed, .same",
    (rows) => rows.map((r) => getComputedStyle(r).background),
  );
  assert.equal(new Set(colours).size, 3);

  await visit(page, "#/change/11");
  assert.match((await texts(page, ".added .text")).join("\n"), /^ {2}muted: boolean;\nexport function playEngine/);
  assert.deepEqual(await column(page, "File"), [`${MAIN}/src/lander.ts`, `${MAIN}/src/sound.ts`]);
  const [shelved, text] = await download(page, page.locator("details").last());
  assert.deepEqual([shelved, new TextDecoder().decode(text).slice(0, 26)], ["sound.ts", "export function playEngine"]);
  await visit(page, `#/file/${MAIN}/assets/terrain.bin`);
  assert.deepEqual(await download(page), ["terrain.bin", Uint8Array.from({ length: 2048 }, (_, at) => at * 7 % 256)]);
  await visit(page, SPRITE);
  assert.equal((await download(page))[0], "lander@2x.png");

  await visit(page, "#/opened");
  assert.deepEqual(await column(page, "Action"), ["edit exclusive", "edit", "edit locked", "add"]);
  await visit(page, "#/opened?only=locked");
  assert.deepEqual(await column(page, "User"), ["art", "dev"]);
  await visit(page, "#/protections");
  assert.deepEqual(await column(page, "Who"), ["user *", "group team", "user build", "group admins"]);
  assert.equal((await column(page, "Path"))[1], "-//depot/lander/release/...");
  await visit(page, "#/protections?user=build");
  assert.deepEqual(await column(page, "Line"), ["1", "3"]);
  await visit(page, "#/streams");
  assert.deepEqual(await texts(page, ".stream:not([aria-level='1']) code"), [
    "//engine/1.0",
    "//engine/next",
    "//engine/audio",
  ]);
  assert.deepEqual(await texts(page, "[aria-level='3'] code"), ["//engine/audio"]);
  await visit(page, "#/workspaces/dev-lander");
  assert.equal(await page.locator("[name=View]").inputValue(), "//depot/lander/... //dev-lander/...");
}

browserTest(
  "every page of the console loads (live)",
  ["p4d"],
  (page) =>
    onSample("examples/sample/console.msgpack", async (port) => {
      await using site = await consoleFor(port);
      await logIn(page, site.url);
      await browseEverything(page);
    }, fillConsoleDepot),
);

browserTest(
  "without p4d, the console browses its recording, by keyboard too, and refuses a write",
  [],
  async (page) => {
    await using served = await serve([], NO_P4D);
    assert.match(served.output, /this is a recording/);
    await logIn(page, served.url);
    await browseEverything(page);

    await visit(page, "#/changes");
    await page.keyboard.press("/");
    await page.keyboard.type("THE LANDER");
    assert.deepEqual(await texts(page, ".count"), ["4 of 10"]);
    for (const key of [...Array(4).fill("ArrowDown"), "Enter"]) await page.keyboard.press(key);
    await page.getByRole("heading", { name: "Add the lander and its physics" }).waitFor();
    await page.keyboard.press("Tab");
    assert.deepEqual(await texts(page, ":focus"), ["dev"]);

    await visit(page, "#/users/dev");
    await page.locator("[name=FullName]").fill("Other");
    assert.match(await save(page), /needs a real server/);
    assert.equal(await page.locator("[name=FullName]").inputValue(), "Other");

    const refusals = {
      "#/constructor": /No page has this address/,
      "#/users/-d": /is not a name/,
      "#/changes?user=-dev": /is not a name/,
      "#/change/-S": /is not the number/,
      "#/file///depot/...": /is not the path of one/,
      [`#/file/${MAIN}/README.md?rev=head`]: /is not the number/,
      "#/depot///depot/*": /is not the path of one/,
      "#/opened?path=-x": /is not a file or a folder/,
      "#/opened?path=//depto/lander": /no depot named "depto"/,
    };
    for (const [hash, reason] of Object.entries(refusals)) assert.match(await visit(page, hash), reason);

    await page.reload();
    await press(page, "Log out");
    await page.getByRole("button", { name: "Log in" }).waitFor();
    served.program.kill("SIGINT");
    assert.equal((await served.program.status).code, 0);
  },
);
