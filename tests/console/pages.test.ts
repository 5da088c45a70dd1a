import assert from "node:assert/strict";
import { fillSampleDepot, SAMPLE_LOGIN } from "../../examples/sample/depot.ts";
import { startP4d } from "../../testing.ts";
import { scratch } from "../support/scratch.ts";
import { p4dCredentials, startTlsFront } from "../transport/tls-front.ts";
import { browserTest } from "./support/browser.ts";
import {
  column,
  connect,
  consoleFor,
  fillConsoleDepot,
  filter,
  go,
  logIn,
  press,
  save,
  search,
  serve,
  settled,
  texts,
  visit,
} from "./support/console.ts";
import { runExample } from "../examples/support/session.ts";

const MAIN = "//depot/lander/main";

/** A test on the sample depot, with a client of its own beside the page. */
function onConsole(name, body) {
  browserTest(name, ["p4d"], async (page) => {
    await using p4d = await startP4d();
    await fillConsoleDepot(p4d.port);
    await using site = await consoleFor(p4d.port);
    await using p4 = await connect(p4d.port);
    await body(page, { p4d, site, p4 });
  });
}

onConsole("the console refuses a wrong password, and saves forms", async (page, { site, p4 }) => {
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
  await p4.with({ ...SAMPLE_LOGIN, user: "dev" }).runLogin();

  const { Update: _, Access: __, ...before } = await p4.fetchClient("dev-lander");
  await visit(page, "#/workspaces/dev-lander");
  await page.locator("[name=LineEnd]").fill("sideways");
  assert.match(await save(page), /LineEnd/);
  await page.locator("[name=LineEnd]").fill("unix");
  assert.equal(await save(page), "Workspace dev-lander saved.");
  const after = await p4.fetchClient("dev-lander");
  assert.deepEqual(after, { ...before, LineEnd: "unix", Update: after.Update, Access: after.Access });

  assert.doesNotMatch(await visit(page, "#/workspaces/art-lander"), /Saving creates it/);
  assert.match(await visit(page, "#/workspaces/none"), /Saving creates it/);

  await visit(page, "#/groups");
  await page.getByLabel("New group").fill("testers");
  await page.keyboard.press("Enter");
  await page.locator("[name=Users]").fill("dev\nbuild\n");
  assert.equal(await save(page), "Group testers created.");
  assert.deepEqual((await p4.fetchGroup("testers")).Users.sort(), ["build", "dev"]);
});

onConsole("the console searches on the server, and shows a plain user what they may see", async (page, { site }) => {
  await logIn(page, site.url, "dev");
  await visit(page, "#/changes");
  const searches = [
    [{ user: "dev" }, ["7", "5", "2"]],
    [{ path: `${MAIN}/assets` }, ["10", "9", "3"]],
    [{ path: `${MAIN}/assets/lander@2x.png` }, ["10", "9"]],
    [{ path: `${MAIN}/*.none` }, []],
    [{ path: "//depot/", user: "build" }, ["6", "4"]],
    [{ path: `${MAIN}/...`, user: "build" }, ["4"]],
  ];
  for (const [query, changes] of searches) {
    await search(page, query);
    assert.deepEqual([await column(page, "Change"), await texts(page, ".failure")], [changes, []], query.path);
  }
  await visit(page, "#/changes?status=pending");
  await search(page, { path: `${MAIN}/src/sound.ts` });
  assert.deepEqual(await column(page, "Change"), ["11"]);
  await visit(page, "#/opened");
  await search(page, { user: "dev", path: `${MAIN}/src` });
  assert.deepEqual(await column(page, "File"), [`${MAIN}/src/lander.ts`, `${MAIN}/src/sound.ts`]);

  assert.match(await visit(page, "#/protections"), /your own lines/);
  assert.deepEqual(await column(page, "Line"), ["1", "2"]);
  assert.match(await visit(page, "#/protections?user=art"), /permission/);
  await visit(page, "#/commands");
  assert.ok((await column(page, "Command")).includes("monitor "));
});

onConsole("the console outlives its relay, with the page and its form", async (page, { p4d, site, p4 }) => {
  await logIn(page, site.url);
  await visit(page, "#/users/dev");
  await page.locator("[name=FullName]").fill("Lead developer");
  await site[Symbol.asyncDispose]();
  assert.match(await save(page), /relay|connection/i);
  {
    await using _ = await consoleFor(p4d.port, site.ports);
    assert.equal(await save(page), "User dev saved.");
    assert.equal((await p4.fetchUser("dev")).FullName, "Lead developer");
  }

  // Pages that only read come back without a click.
  for (const [hash, text] of [["#/changes", "Start the project"], ["#/change/7", "FUEL_PER_SECOND = 8"]]) {
    await go(page, hash);
    await page.getByText("The console keeps trying.").waitFor();
    await using _ = await consoleFor(p4d.port, site.ports);
    await page.getByText(text).waitFor();
    await settled(page);
    assert.deepEqual(await texts(page, ".failure"), []);
  }
});

onConsole("the console asks for the password when its ticket ends, and goes on", async (page, { p4d, site, p4 }) => {
  await using sites = new AsyncDisposableStack();
  const dialog = page.getByRole("dialog");
  async function endTicket() {
    await using other = await connect(p4d.port);
    await other.run("logout", "-a");
    // p4d checks a ticket once for each connection.
    await site[Symbol.asyncDispose]();
    site = sites.use(await consoleFor(p4d.port, site.ports));
  }
  async function logInAgain() {
    await dialog.getByLabel("Password").fill(SAMPLE_LOGIN.password);
    await press(dialog, "Log in");
    await settled(page);
    assert.deepEqual([await dialog.count(), await texts(page, ".failure")], [0, []]);
  }
  await logIn(page, site.url);
  await visit(page, "#/users/dev");
  await page.locator("[name=FullName]").fill("Lead developer");
  await endTicket();
  await press(page, "Save");
  await dialog.getByLabel("Password").fill("wrong");
  await press(dialog, "Log in");
  assert.match(await dialog.getByRole("alert").innerText(), /Password invalid/);
  await logInAgain();
  assert.deepEqual(await texts(page, ".outcome"), ["User dev saved."]);
  assert.equal((await p4.fetchUser("dev")).FullName, "Lead developer");

  await page.locator("[name=FullName]").fill("Not yet saved");
  await endTicket();
  await press(page, "Save");
  await dialog.waitFor();
  await page.keyboard.press("Escape");
  await page.getByText("You are not logged in.").waitFor();
  assert.equal(await page.locator("[name=FullName]").inputValue(), "Not yet saved");

  // The overview's commands are all refused together.
  await go(page, "#/overview");
  await logInAgain();
  assert.deepEqual(await texts(page, ".tile strong"), ["2", "4", "3", "4"]);

  // The tab is loaded again, with a ticket that lasted for one second.
  await visit(page, "#/change/7");
  await endTicket();
  const groups = [await p4.fetchGroup("admins"), await p4.fetchGroup("team")];
  for (const group of groups) await p4.saveGroup({ ...group, Timeout: "1" });
  await using other = await connect(p4d.port);
  await other.runLogin();
  for (const group of groups) await p4.saveGroup(group);
  const session = JSON.parse(await page.evaluate(() => sessionStorage.getItem("p4wire-console")));
  const stored = JSON.stringify({ ...session, tickets: await other.runTickets() });
  await page.evaluate((stored) => sessionStorage.setItem("p4wire-console", stored), stored);
  await page.waitForTimeout(2100);
  await page.reload();
  await logInAgain();
  assert.match(await page.locator("main").innerText(), /Burn fuel/);
  await page.reload();
  await page.getByText("FUEL_PER_SECOND = 8").waitFor();
});

browserTest("the console shows empty lists, a big change, and a server's text as text", ["p4d"], async (page) => {
  await using p4d = await startP4d();
  await using site = await consoleFor(p4d.port);
  await using p4 = await connect(p4d.port);
  await p4.saveUser(await p4.fetchUser());
  await logIn(page, site.url);
  const empty = {
    "#/changes": /No changes\./,
    "#/change/1": /no such change/,
    "#/depot///depot": /No files or folders\./,
    "#/file///depot/none": /No file has been submitted/,
    "#/opened": /No open files\./,
    "#/streams": /No streams\./,
    "#/protections": /every user is a super user/,
    "#/commands": /does not track its commands/,
  };
  for (const [hash, text] of Object.entries(empty)) assert.match(await visit(page, hash), text);

  const markup = "<img src=x onerror=alert(1)>", odd = `${markup} 100% @home #1?.svg`;
  const files = [odd, ...Array.from({ length: 1100 }, (_, n) => `file-${n}`)];
  Object.assign(p4, { client: "ws", cwd: "/ws" });
  for (const name of files) {
    await p4.fileSystem.writeFile(`/ws/${name}`, `${markup}\n`.repeat(name === odd ? 20_000 : 1));
  }
  await p4.saveClient({ ...await p4.fetchClient(), Description: markup });
  await p4.runAdd("-f", files);
  assert.ok((await visit(page, "#/opened")).includes(odd));
  await p4.runSubmit("-d", markup);

  for (const [hash, text] of [["#/changes", markup], ["#/workspaces", markup], ["#/change/1", odd]]) {
    assert.ok((await visit(page, hash)).includes(text), hash);
    assert.equal(await page.locator("img, .failure").count(), 0);
  }
  assert.deepEqual([await texts(page, ".count"), await page.locator("details").count()], [["1,101 in all"], 100]);
  while (await page.locator(".list > .more").isVisible()) {
    await page.locator(".list > .more").click().then(() => settled(page));
  }
  assert.equal(await page.locator("details").count(), 1101);
  assert.equal(await filter(page, "file-999"), "1 of 1,101");
  await page.locator("summary .badge").click();
  await page.locator(".added", { hasText: markup }).waitFor();

  await visit(page, "#/depot///depot");
  await page.locator("a.file", { hasText: odd }).click();
  await page.getByRole("button", { name: "Show more lines" }).waitFor();
  assert.deepEqual([await texts(page, "h1"), await page.locator("img").count()], [[odd], 0]);
});

browserTest("the console compares a moved file with its source, and shows a shelf alone", ["p4d"], async (page) => {
  await using p4d = await startP4d();
  await using site = await consoleFor(p4d.port);
  await using p4 = Object.assign(await connect(p4d.port), { client: "ws", cwd: "/ws" });
  async function move(from, to, text) {
    await p4.runEdit(from);
    await p4.runMove(from, to);
    await p4.fileSystem.writeFile(`/ws/${to}`, text);
  }
  await p4.fileSystem.writeFile("/ws/a", "kept\nfirst\n");
  await p4.saveClient(await p4.fetchClient());
  await p4.runAdd("a");
  await p4.runSubmit("-d", "Add");
  await move("a", "b", "kept\nsecond\n");
  await p4.runSubmit("-d", "Move");
  await move("b", "c", "kept\nthird\n");
  await p4.records("shelve", { ...await p4.fetchChange(), Description: "Move again" });
  await p4.runRevert("//...");
  await logIn(page, site.url);

  assert.match(await visit(page, "#/change/2"), /Moved from \/\/depot\/a#1/);
  assert.deepEqual(await texts(page, ".added .text"), ["second"]);
  assert.match(await visit(page, "#/change/3"), /Moved from \/\/depot\/b#1[^]*No open files/);
  assert.deepEqual(await texts(page, ".added .text"), ["third"]);
});

browserTest("the console reaches every change and revision of a long history", ["p4d"], async (page) => {
  await using p4d = await startP4d();
  await using site = await consoleFor(p4d.port);
  await using p4 = Object.assign(await connect(p4d.port), { client: "ws", cwd: "/ws" });
  await p4.fileSystem.writeFile("/ws/log", "text\n");
  await p4.saveClient(await p4.fetchClient());
  await p4.runAdd("log");
  for (let n = 1; n <= 1005; n++) await p4.runSubmit("-r", "-d", n === 2 ? "The needle" : "Hay");
  await logIn(page, site.url);

  for (const hash of ["#/changes", "#/changes?path=//depot/log&user=admin", "#/file///depot/log?tab=history"]) {
    await visit(page, hash);
    assert.deepEqual(await texts(page, ".count"), ["the newest 1,000"], hash);
    assert.equal(await filter(page, "needle"), "1 of 1,005", hash);
    assert.deepEqual(await column(page, "Change"), ["2"]);
  }
  await visit(page, "#/changes");
  while (await page.locator(".more").isVisible()) await page.locator(".more").click().then(() => settled(page));
  assert.deepEqual(await column(page, "Change"), Array.from({ length: 1005 }, (_, at) => String(1005 - at)));
  assert.deepEqual(await texts(page, ".count"), ["1,005 in all"]);
});

browserTest("the console reaches an ssl: server whose key p4 trusts, and no other", ["p4d", "node"], async (page) => {
  await using p4d = await startP4d();
  await fillSampleDepot(p4d.port);
  const credentials = await p4dCredentials(), { fingerprint } = credentials;
  await using front = await startTlsFront(credentials, p4d.port);
  using home = scratch();
  const env = { P4TRUST: home.join("trust"), P4ENVIRO: home.join("enviro") };
  const trust = (key) => Deno.writeTextFile(env.P4TRUST, `127.0.0.1:${front.number}=**++**:${key}\n`);

  const unknown = await runExample("console.ts", [front.named], { env, check: false });
  assert.equal(unknown.code, 1);
  assert.ok(unknown.stderr.includes(`npm run console -- ${front.named} ${fingerprint}`), unknown.stderr);
  await trust(fingerprint.replace(/\w/g, "0"));
  assert.match((await runExample("console.ts", [front.named], { env, check: false })).stderr, /has changed/);

  await trust(fingerprint);
  await using served = await serve([front.named], env);
  await logIn(page, served.url);
  assert.match(await page.locator("main").innerText(), /P4D\//);
});
