// Drives the console in a browser.
import { startConsole } from "../../../console/serve.ts";
import { extendSampleDepot } from "../../../examples/sample/console-depot.ts";
import { fillSampleDepot, SAMPLE_LOGIN } from "../../../examples/sample/depot.ts";
import { memoryFileSystem, memoryTicketStore, P4 } from "../../../mod.ts";
import { buildPage } from "../../../scripts/build/console-page.mjs";
import { projectRoot } from "../../support/bundle.ts";
import { sharedFolder } from "../../support/shared.ts";
import { launch } from "./launch.ts";

async function builtPage() {
  const write = async (path) => Deno.writeTextFile(`${path}/files`, JSON.stringify([...(await buildPage()).files]));
  return new Map(JSON.parse(await Deno.readTextFile(`${await sharedFolder("console-page", write)}/files`)));
}

/** `told` is more for the page's configuration, such as an `encoding`. */
export async function consoleFor(port, ports = { site: 0, relay: 0 }, told = {}) {
  const files = await builtPage();
  return await startConsole({ target: { port }, note: "A test.", login: SAMPLE_LOGIN, ...told }, files, ports);
}

export const connect = (port) =>
  new P4({ port, ...SAMPLE_LOGIN, fileSystem: memoryFileSystem(), ticketStore: memoryTicketStore() }).connect();

export async function fillConsoleDepot(port) {
  await fillSampleDepot(port);
  await extendSampleDepot(port);
}

/** Runs `npm run console` as a user would. It resolves once the program listens. */
export function serve(args, env) {
  return launch(Deno.execPath(), ["run", "-q", "-A", "examples/console.ts", ...args], { cwd: projectRoot, env });
}

export const settled = (page) => page.waitForFunction(() => !document.querySelector("[aria-busy=true]"));
export const texts = (page, selector) => page.locator(selector).allTextContents();
export const column = (page, name) => texts(page, `td[data-column="${name}"]`);
export const press = (page, name) => page.getByRole("button", { name, exact: true }).click();

export async function logIn(page, url, user = SAMPLE_LOGIN.user) {
  await page.goto(url);
  await page.getByLabel("User").fill(user);
  await page.getByLabel("Password").fill(SAMPLE_LOGIN.password);
  await press(page, "Log in");
  await page.getByRole("heading", { name: "Overview" }).waitFor();
  await settled(page);
}

/** Opens a page without waiting for the server. */
export function go(page, hash) {
  return page.evaluate((hash) =>
    new Promise((resolve) => {
      if (location.hash === hash) return resolve();
      addEventListener("hashchange", () => resolve(), { once: true });
      location.hash = hash;
    }), hash);
}

/** Opens a page, and gives its text once it has loaded. */
export function visit(page, hash) {
  // In one call, since tests make hundreds of visits and each call costs about as much as the page does.
  return page.evaluate(async (hash) => {
    if (location.hash !== hash) {
      location.hash = hash;
      await new Promise((resolve) => addEventListener("hashchange", resolve, { once: true }));
    }
    const deadline = performance.now() + 30_000;
    do {
      if (performance.now() > deadline) throw new Error(`${hash} does not finish loading.`);
      await new Promise(requestAnimationFrame);
    } while (document.querySelector("[aria-busy=true]") || !document.querySelector("main"));
    // Rows have `content-visibility: auto`, so they have no text until the browser has seen them in a frame.
    for (let frames = 0; frames < 2; frames++) await new Promise(requestAnimationFrame);
    return document.querySelector("main").innerText;
  }, hash);
}

export async function search(page, { user = "", path = "" }) {
  await page.getByLabel("User").fill(user);
  await page.getByLabel("Path").fill(path);
  const form = await page.locator("form.search").elementHandle();
  await press(page, "Search");
  await form.waitForElementState("hidden");
  await settled(page);
}

export async function filter(page, text) {
  await page.getByRole("searchbox").fill(text);
  await settled(page);
  return await page.locator(".count").innerText();
}

export async function save(page) {
  await press(page, "Save");
  await settled(page);
  return await page.locator(".outcome").innerText();
}

/** Presses the only Download button, or the one in `within`, and gives the saved file's name and bytes. */
export async function download(page, within = page) {
  const [file] = await Promise.all([page.waitForEvent("download"), press(within, "Download")]);
  return [file.suggestedFilename(), await Deno.readFile(await file.path())];
}

/** Waits until an outcome or a notice says this. */
export async function told(page, words) {
  const places = page.locator(".outcome, .notice");
  await places.filter({ hasText: words }).first().waitFor().catch(async () => {
    throw new Error(`Expected ${words}, but the page says: ${await places.allInnerTexts()}`);
  });
}

/** Answers the open question, and gives its text. */
export async function answer(page, action) {
  const dialog = page.locator("dialog.question");
  await dialog.waitFor();
  await page.waitForFunction(() => !document.querySelector("dialog [aria-busy=true]"));
  const text = await dialog.innerText();
  await press(dialog, action);
  return text;
}

export async function dismissNotices(page) {
  for (const _ of await page.locator(".notice button").all()) await page.locator(".notice button").first().click();
}
