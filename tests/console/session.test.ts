// A session ends when it is ended.
import assert from "node:assert/strict";
import { createConnection, createServer } from "node:net";
import { fillSampleDepot, SAMPLE_LOGIN } from "../../examples/sample/depot.ts";
import { startP4d } from "../../testing.ts";
import { browserTest } from "./support/browser.ts";
import { connect, consoleFor, go, logIn, press, settled, texts, visit } from "./support/console.ts";

const ASKED = "Your session has ended.";
const usersOf = async (p4) => (await p4.runUsers()).map(({ User }) => User);

async function loginForm(page) {
  await page.locator("dialog input:not([readonly], [type=password])").waitFor();
  assert.equal(await page.locator("aside").count(), 0);
}

async function enter(page, user, password = SAMPLE_LOGIN.password) {
  const dialog = page.getByRole("dialog", { name: "Log in" });
  if (user) await dialog.getByLabel("User").fill(user);
  await dialog.getByLabel("Password").fill(password);
  await press(dialog, "Log in");
}

/** Playwright waits for a load, and the back/forward cache makes none. */
async function back(page) {
  await page.evaluate(() => void setTimeout(() => history.back()));
  await new Promise((resolve) => setTimeout(resolve, 700));
}

/** An address at which another server can take over. */
async function movableAddress(port) {
  const sockets = new Set();
  const server = createServer((socket) => {
    const far = createConnection(Number(port.split(":").at(-1)), "127.0.0.1");
    for (const one of [socket, far]) sockets.add(one.on("error", () => {}));
    socket.pipe(far).pipe(socket);
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  const cut = () => sockets.forEach((socket) => socket.destroy());
  return {
    port: `127.0.0.1:${server.address().port}`,
    moveTo: (next) => (port = next, cut()),
    [Symbol.dispose]: () => (server.close(), cut()),
  };
}

function onSample(name, body) {
  browserTest(name, ["p4d"], async (page) => {
    page.setDefaultTimeout(15_000);
    await using p4d = await startP4d();
    await fillSampleDepot(p4d.port);
    using address = await movableAddress(p4d.port);
    await using site = await consoleFor(address.port);
    await using p4 = await connect(p4d.port);
    await body(page, { p4d, site, p4, address });
  });
}

onSample("Back does not bring back a page of a session that has ended", async (page, { site }) => {
  const elsewhere = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, () => new Response("Elsewhere"));
  await using _ = elsewhere;
  // Playwright loses track of a document that comes from the cache, so this asks the browser itself.
  const browser = await page.context().newCDPSession(page);
  const evaluate = async (expression) => (await browser.send("Runtime.evaluate", { expression })).result.value;
  const notCached = [];
  browser.on("Page.backForwardCacheNotUsed", (event) => notCached.push(...event.notRestoredExplanations));
  await browser.send("Page.enable");
  async function shownAfter(script, expected) {
    await evaluate(script);
    let text = "";
    for (let tries = 0; tries < 150 && !text.includes(expected); tries++) {
      await new Promise((resolve) => setTimeout(resolve, 100));
      const shown = "document.body.checkVisibility() ? document.body.innerText + location.hash : ''";
      text = await evaluate(shown).catch(() => "") ?? "";
    }
    assert.ok(text.includes(expected), `${script}: ${text}`);
    return text;
  }
  const leave = () => shownAfter(`location.href = "http://127.0.0.1:${elsewhere.addr.port}"`, "Elsewhere");

  await logIn(page, site.url);
  await visit(page, "#/users/dev");
  await evaluate("window.isFirst = true");
  await leave();
  await shownAfter("history.back()", "Log out");
  assert.deepEqual([await evaluate("window.isFirst"), notCached], [true, []]);

  // A logout tells the cached page. The second way does not, so the page has to look for itself.
  const logOut = "document.querySelector('.account button').click()";
  for (const end of [logOut, "sessionStorage.clear(); location.reload()"]) {
    await leave();
    await shownAfter(`location.href = "${site.url}"`, "Log out");
    await shownAfter(end, "Password");
    await shownAfter("history.back()", "Elsewhere");
    assert.doesNotMatch(await shownAfter("history.back()", "Password"), /Log out|#/);
    await shownAfter("document.querySelector('dialog form').requestSubmit()", "Log out");
  }
});

onSample("the next user starts at the overview, and a duplicate of the tab ends too", async (page, { site }) => {
  await page.goto(`${site.url}/#/groups`);
  await enter(page, "admin");
  await page.getByRole("heading", { name: "Groups" }).waitFor();
  await visit(page, "#/changes?user=build");
  await visit(page, "#/changes?user=art");
  await back(page);
  assert.match(page.url(), /user=build/);
  await visit(page, "#/changes?user=dev");
  const [duplicate] = await Promise.all([page.waitForEvent("popup"), page.evaluate(() => void open(location.href))]);
  await duplicate.getByRole("button", { name: "Log out" }).waitFor();

  await press(page, "Log out");
  await loginForm(duplicate);
  await duplicate.close();
  await loginForm(page);
  assert.equal(await page.evaluate(() => sessionStorage.length), 0);
  await enter(page, "dev");
  await page.getByRole("heading", { name: "Overview" }).waitFor();
  await back(page);
  await page.locator("h1", { hasText: "Overview" }).waitFor();
  assert.doesNotMatch(page.url(), /build/);
});

onSample("a save asks for the password once the ticket has ended, in any way", async (page, { p4d, site, p4 }) => {
  const fullName = async () => (await p4.fetchUser("dev")).FullName;
  async function asAdmin(work) {
    await using other = await connect(p4d.port);
    await work(other);
  }
  async function setTimeouts(Timeout) {
    for (const name of ["admins", "team"]) await p4.saveGroup({ ...await p4.fetchGroup(name), Timeout });
  }
  async function saveAfter(end, name, password) {
    const before = await fullName();
    await page.locator("[name=FullName]").fill(name);
    await end();
    await press(page, "Save");
    await page.getByText(ASKED).waitFor();
    assert.equal(await fullName(), before);
    await enter(page, undefined, password);
    await page.getByText(ASKED).waitFor({ state: "detached" });
    await settled(page);
    assert.equal(await fullName(), name);
  }
  await logIn(page, site.url);
  await visit(page, "#/users/dev");

  await setTimeouts("4");
  await saveAfter(() => asAdmin((other) => other.run("logout", "-a")), "After a logout");
  await setTimeouts("43200");
  await saveAfter(() => page.waitForTimeout(5100), "After a timeout");
  const password = "Another-password-2";
  await saveAfter(() => asAdmin((other) => other.runPassword(SAMPLE_LOGIN.password, password)), "Changed", password);

  // A page that only reads asks too, and shows nothing without the password.
  await p4.run("logout", "-a");
  await go(page, "#/groups");
  await page.getByText(ASKED).waitFor();
  await page.keyboard.press("Escape");
  await page.getByText("You are not logged in.").first().waitFor();
  assert.deepEqual(await texts(page, "td"), []);
  await page.reload();
  await press(page, "Use another account");
  await loginForm(page);
});

onSample("a deleted user gets the login form, and is not created again", async (page, { site, p4 }) => {
  await p4.saveUser({ User: "guest", FullName: "No password", Email: "guest@example.com" }, "-f");
  const returns = { build: () => page.reload(), art: () => go(page, "#/groups"), guest: () => page.reload() };
  for (const [user, comeBack] of Object.entries(returns)) {
    await logIn(page, site.url, user);
    await p4.run("user", "-d", "-f", user);
    await comeBack();
    await loginForm(page);
    await enter(page, user);
    assert.match(await page.getByRole("alert").innerText(), /doesn't exist/);
    assert.ok(!(await usersOf(p4)).includes(user), user);
  }
});

onSample("another server at the address gets no session and no new user", async (page, { p4d, site, address }) => {
  await using other = await startP4d();
  await using p4 = await connect(other.port);
  // It has no "dev", and its "admin" has no password.
  await p4.saveUser(await p4.fetchUser());
  const returns = [["dev", () => page.reload()], ["dev", () => go(page, "#/groups")], ["admin", () => page.reload()]];
  for (const [user, comeBack] of returns) {
    address.moveTo(p4d.port);
    await logIn(page, site.url, user);
    address.moveTo(other.port);
    await comeBack();
    await loginForm(page);
    assert.deepEqual(await usersOf(p4), ["admin"]);
  }
});
