import assert from "node:assert/strict";
import { startConsole } from "../../examples/console/serve.ts";
import { fillSampleDepot, SAMPLE_LOGIN } from "../../examples/sample/depot.ts";
import { memoryFileSystem, memoryTicketStore, P4 } from "../../mod.ts";
import { startP4d } from "../../testing.ts";
import { projectRoot } from "../support/bundle.ts";
import { browserTest } from "./support/browser.ts";
import { NO_P4D, onSample } from "./support/session.ts";

const consoleFor = (port) => startConsole({ kind: "throwaway", target: { port }, note: "A test." });
const connect = (port) =>
  new P4({ port, ...SAMPLE_LOGIN, fileSystem: memoryFileSystem(), ticketStore: memoryTicketStore() }).connect();
const settled = (page) => page.waitForFunction(() => !document.querySelector("[aria-busy=true]"));
const texts = (page, selector) => page.locator(selector).allTextContents();

async function logIn(page, url) {
  await page.goto(url);
  await page.getByRole("button", { name: "Log in" }).click();
  await page.getByRole("heading", { name: "Overview" }).waitFor();
  await settled(page);
}

/** Opens a page, and gives its text once it has loaded. */
async function visit(page, hash) {
  await page.evaluate((hash) =>
    new Promise((resolve) => {
      if (location.hash === hash) return resolve();
      addEventListener("hashchange", () => resolve(), { once: true });
      location.hash = hash;
    }), hash);
  await settled(page);
  return await page.locator("main").innerText();
}

async function save(page) {
  await page.getByRole("button", { name: "Save" }).click();
  await settled(page);
  return await page.locator(".outcome").innerText();
}

/** Follows every link, so that a recording of this holds every page. */
async function browseEverything(page) {
  const pages = new Map(), hashes = new Set(["#/overview"]);
  for (const hash of hashes) {
    pages.set(decodeURIComponent(hash), await visit(page, hash));
    assert.deepEqual(await texts(page, ".failure"), [], hash);
    for (const next of await page.$$eval("a", (links) => links.map((link) => link.hash))) hashes.add(next);
  }
  assert.match(pages.get("#/overview"), /Users\s+4\s+Groups\s+3[^]*Burn fuel[^]*P4D\//);
  assert.match(pages.get("#/depot///depot/lander"), /main\s+folder\s+release/);
  assert.match(pages.get("#/file///depot/lander/main/src/physics.ts/1"), /height -= [^]*History[^]*#3[^]*#2[^]*#1/);
  assert.match(pages.get("#/file///depot/lander/main/assets/terrain.bin"), /2,048 bytes\s+This is a binary file/);
  assert.match(pages.get("#/file///depot/lander/main/TODO.txt"), /deletes the file/);
  assert.match(pages.get("#/groups"), /team\s+3\s+admin, art, dev/);

  await visit(page, "#/change/5");
  assert.deepEqual(await texts(page, ".removed td"), ["9", "", "  lander.height -= lander.speed * seconds;"]);
  assert.match((await texts(page, ".added td")).join("|"), /^\|9\| {2}lander.height = Math.max/);
  const colours = await page.$$eval(
    ".added, .removed, .same",
    (rows) => rows.map((r) => getComputedStyle(r).background),
  );
  assert.equal(new Set(colours).size, 3);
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
      // A reload checks the ticket, which the recording must hold too.
      await page.reload();
      await page.getByRole("heading", { name: "Overview" }).waitFor();
      await browseEverything(page);
    }),
);

browserTest(
  "without p4d, the console browses its recording, by keyboard too, and refuses a write",
  [],
  async (page) => {
    const args = ["run", "-q", "-A", "examples/console/serve.ts"];
    await using program = new Deno.Command(Deno.execPath(), { args, cwd: projectRoot, env: NO_P4D, stdout: "piped" })
      .spawn();
    let output = "";
    for await (const text of program.stdout.pipeThrough(new TextDecoderStream())) {
      if ((output += text).includes("Ctrl-C")) break;
    }
    assert.match(output, /this is a recording/);
    await logIn(page, /http:\S+/.exec(output)[0]);
    await browseEverything(page);

    await visit(page, "#/changes");
    await page.keyboard.press("/");
    await page.keyboard.type("LANDER");
    assert.deepEqual(await texts(page, ".count"), ["2 of 8"]);
    for (const key of ["ArrowDown", "ArrowDown", "Enter"]) await page.keyboard.press(key);
    await page.getByRole("heading", { name: "Add the lander and its physics" }).waitFor();
    await page.keyboard.press("Tab");
    assert.deepEqual(await texts(page, ":focus"), ["dev"]);

    await visit(page, "#/users/dev");
    await page.locator("[name=FullName]").fill("Other");
    assert.match(await save(page), /needs a real server/);
    assert.equal(await page.locator("[name=FullName]").inputValue(), "Other");
    for (const hash of ["#/users/-d", "#/constructor"]) {
      assert.match(
        await visit(page, hash),
        /No page has this address/,
      );
    }

    await page.reload();
    await page.getByRole("button", { name: "Log out" }).click();
    await page.getByRole("button", { name: "Log in" }).waitFor();
    program.kill("SIGINT");
    assert.equal((await program.status).code, 0);
  },
);

browserTest("the console refuses a wrong password, saves forms, and reports a lost server", ["p4d"], async (page) => {
  await using p4d = await startP4d();
  await fillSampleDepot(p4d.port);
  await using site = await consoleFor(p4d.port);
  await using p4 = await connect(p4d.port);
  await page.goto(site.url);
  await page.getByLabel("Password").fill("wrong");
  await page.keyboard.press("Enter");
  assert.match(await page.getByRole("alert").innerText(), /Password invalid/);
  await logIn(page, site.url);
  assert.ok(!(await page.evaluate(() => JSON.stringify(sessionStorage))).includes(SAMPLE_LOGIN.password));

  await visit(page, "#/users/dev");
  await page.locator("[name=FullName]").fill("Lead developer");
  assert.equal(await save(page), "User dev saved.");
  assert.equal((await p4.fetchUser("dev")).FullName, "Lead developer");
  await p4.with({ user: "dev" }).runLogin();

  const { Update: _, Access: __, ...before } = await p4.fetchClient("dev-lander");
  await visit(page, "#/workspaces/dev-lander");
  await page.locator("[name=LineEnd]").fill("sideways");
  assert.match(await save(page), /LineEnd/);
  await page.locator("[name=LineEnd]").fill("unix");
  assert.equal(await save(page), "Client dev-lander saved.");
  const after = await p4.fetchClient("dev-lander");
  assert.deepEqual(after, { ...before, LineEnd: "unix", Update: after.Update, Access: after.Access });

  await visit(page, "#/groups");
  await page.getByLabel("New group").fill("testers");
  await page.keyboard.press("Enter");
  await page.locator("[name=Users]").fill("dev\nbuild\n");
  assert.equal(await save(page), "Group testers created.");
  assert.deepEqual((await p4.fetchGroup("testers")).Users.sort(), ["build", "dev"]);

  await p4d.close();
  assert.match(await visit(page, "#/users"), /Try again/);
  await page.getByRole("button", { name: "Try again" }).click();
  await settled(page);
  assert.match(await page.getByRole("alert").innerText(), /cannot reach|connection/i);
});

browserTest("the console shows empty and long lists, and a server's text as text", ["p4d"], async (page) => {
  await using p4d = await startP4d();
  await using site = await consoleFor(p4d.port);
  await using p4 = await connect(p4d.port);
  await p4.saveUser(await p4.fetchUser());
  await logIn(page, site.url);
  assert.match(await visit(page, "#/changes"), /No changes\./);
  assert.match(await visit(page, "#/depot/%2F%2Fdepot"), /No files or folders\./);

  const markup = "<img src=x onerror=alert(1)>", odd = `${markup} 100% @home.txt`;
  const files = [odd, ...Array.from({ length: 450 }, (_, n) => `file-${n}`)];
  Object.assign(p4, { client: "ws", cwd: "/ws" });
  for (const name of files) {
    await p4.fileSystem.writeFile(`/ws/${name}`, `${markup}\n`.repeat(name === odd ? 20_000 : 1));
  }
  await p4.saveClient({ ...await p4.fetchClient(), Description: markup });
  await p4.runAdd("-f", files);
  await p4.runSubmit("-d", markup);

  for (const hash of ["#/changes", "#/change/1", "#/workspaces", "#/depot/%2F%2Fdepot"]) {
    assert.ok((await visit(page, hash)).includes(markup), hash);
    assert.equal(await page.locator("img, .failure").count(), 0);
  }
  assert.deepEqual([await texts(page, ".count"), await page.locator("tbody tr").count()], [["451 in all"], 200]);
  await page.getByRole("button", { name: "Show more" }).click();
  assert.equal(await page.locator("tbody tr").count(), 400);
  await page.locator("a.file", { hasText: odd }).click();
  await page.locator(".state", { hasText: "too long to show" }).waitFor();
  assert.deepEqual([await texts(page, "h1"), await page.locator("img").count()], [[odd], 0]);
});
