import assert from "node:assert/strict";
import { memoryTicketStore } from "../../mod.ts";
import { clock, sleep } from "../../src/clock.ts";
import { md5Hex } from "../../src/files/digest.ts";
import { counterOf, failure, tick } from "../support/calls.ts";
import { connectScripted, messageFields } from "../support/scripted.ts";
import { sessionTest } from "../support/session.ts";
import { onVirtualClock } from "../support/virtual-clock.ts";

const PASSWORD = "Correct-Horse-1";

/** A client of a user who has a password and no ticket. */
async function loggedOut(t, settings) {
  const p4 = await t.connect({ ticketStore: memoryTicketStore() });
  await p4.saveUser({ User: "dev", Email: "dev@box", FullName: "dev" });
  await p4.runPassword("", PASSWORD);
  return await t.connect(settings);
}

sessionTest("needsLogin tells a missing or a logged-out ticket from other errors", async (t) => {
  const p4 = await loggedOut(t), needsLogin = async (call) => (await failure(call, "CommandError")).needsLogin;
  assert.equal(await needsLogin(p4.runCounters()), true);
  assert.equal(await needsLogin(p4.with({ password: "wrong" }).runLogin()), false);
  await failure(p4.runLogin(), "CommandError", /No password was given/);
  await p4.with({ password: PASSWORD }).runLogin();
  assert.equal(await needsLogin(p4.run("no-such-command")), false);
  const copy = p4.with({ ticketStore: memoryTicketStore(await p4.runTickets()) });
  await p4.runLogout("-a");
  assert.equal(await needsLogin(copy.runCounters()), true);
});

sessionTest("one login serves every refused call, and each is sent again once, with its input", async (t) => {
  let logins = 0;
  const p4 = await loggedOut(t, {
    onLoginRequired: (view) => (logins++, view.with({ password: PASSWORD }).runLogin()),
  });
  const seen = [], handler = { outputMessage: ({ text }) => void seen.push(text) };
  const results = await Promise.all([
    p4.runCounter("-i", "n").then(([{ value }]) => value),
    p4.saveLabel({ Label: "v1", View: ["//depot/..."] }),
    counterOf(p4.with({ handler, user: "dev" }), "n"),
    Array.fromAsync(p4.stream("labels")).then(({ length }) => length),
  ]);
  assert.deepEqual([results, logins, seen, p4.errors], [["1", ["Label v1 saved."], "1", 1], 1, [], []]);
  await p4.runLogout();
  assert.deepEqual([await counterOf(p4, "n"), logins], ["1", 2]);
});

sessionTest("a login that fails, or does nothing, fails the calls and is not tried twice", async (t) => {
  let logins = 0;
  const p4 = await loggedOut(t), cause = new Error("Cancelled");
  const both = (onLoginRequired, tag) =>
    Promise.all([1, 2].map(() => failure(p4.with({ onLoginRequired }).runCounters(), tag)));
  const ignored = await both(() => logins++, "CommandError");
  const cancelled = await both(() => (logins++, Promise.reject(cause)), "CallbackError");
  assert.deepEqual([...ignored, ...cancelled].map(({ needsLogin }) => needsLogin), [true, true, true, true]);
  assert.deepEqual([logins, cancelled[1].cause], [2, cause]);
  await failure(p4.with({ onLoginRequired: () => logins++ }).runLogin("-s"), "CommandError");
  assert.equal(logins, 2);
});

const EXPIRED = { ...messageFields(3, "Your session has expired."), code0: 3 * 2 ** 28 + 7480 };

Deno.test("a command that is refused after it has begun is not sent again", async () => {
  await using p4 = await connectScripted(({ send }) => {
    send("client-FstatInfo", { depotFile: "//depot/a" });
    send("client-Message", EXPIRED);
  }, { onLoginRequired: () => assert.fail() });
  assert.equal((await failure(p4.runSubmit("-d", "x"), "CommandError")).needsLogin, true);
});

Deno.test("each user gets a login of their own, which outlasts the abort of the call that began it", async () => {
  const loggedIn = new Set(), begun = Promise.withResolvers(), controller = new AbortController();
  async function onLoginRequired(view) {
    begun.resolve();
    await tick();
    await view.runInfo();
    assert.ok(!loggedIn.has(view.user));
    loggedIn.add(view.user);
  }
  await using p4 = await connectScripted(({ command, send }) => {
    if (command.func !== "user-info" && !loggedIn.has(command.text("user"))) send("client-Message", EXPIRED);
  }, { onLoginRequired });
  const first = failure(p4.with({ user: "ada", signal: controller.signal }).run("edit"), "AbortError");
  const others = ["ada", "bob"].map((user) => p4.with({ user }).run("edit"));
  await begun.promise;
  controller.abort();
  await Promise.all([first, ...others]);
  assert.deepEqual([...loggedIn].sort(), ["ada", "bob"]);
});

/** A server that refuses everything but a login, until one with the password "right". */
function guarded(onLoginRequired) {
  const ran = [];
  const p4 = connectScripted(async ({ command, send, ask }) => {
    if (command.func !== "user-login") return ran.length ? ran.push(command.text("")) : send("client-Message", EXPIRED);
    const answer = await ask("client-Prompt", { data: "Password: ", noecho: "", confirm: "dm-Login" });
    if (answer.text("data") === md5Hex("right")) ran.push("login");
    else send("client-OutputError", { data: "Password invalid." });
  }, { onLoginRequired });
  return p4.then((p4) => Object.assign(p4, { ran }));
}

Deno.test("one view's failed login is not another's", async () => {
  await using p4 = await guarded((view) => view.runLogin());
  const [wrong, right] = ["wrong", "right"].map((password) => p4.with({ password }).run("edit", password));
  await Promise.all([failure(wrong, "CallbackError", /invalid/), right]);
  assert.deepEqual(p4.ran, ["login", "right"]);
});

Deno.test("a call that is made during the login runs after those that were refused", async () => {
  let later;
  await using p4 = await guarded((view) => {
    const login = view.with({ password: "right" }).runLogin();
    later = p4.run("edit", "third");
    return login;
  });
  await Promise.all([p4.run("edit", "first"), p4.run("edit", "second")]);
  await later;
  assert.deepEqual(p4.ran, ["login", "first", "second", "third"]);
});

/** Like `guarded`, with a login that takes a second. The first `frozen` logins never end. */
async function slowlyGuarded(onLoginRequired, frozen = 0) {
  const ran = [], loggedIn = new Set();
  const p4 = await connectScripted(async ({ command, send }) => {
    const user = command.text("user");
    if (command.func === "user-login") await (frozen-- > 0 ? new Promise(() => {}) : sleep(1000)), loggedIn.add(user);
    if (user !== "bob" && !loggedIn.has(user)) return send("client-Message", EXPIRED);
    ran.push(command.text("") ?? "login");
    send("client-FstatInfo", { user });
  }, { onLoginRequired });
  return Object.assign(p4, { ran });
}

function abortedAfter(p4, ms) {
  const controller = new AbortController();
  clock.after(ms, () => controller.abort());
  return p4.with({ signal: controller.signal });
}

Deno.test("a login blocks only its own identity, however long a person takes", () =>
  onVirtualClock(async () => {
    await using p4 = await slowlyGuarded((view) => sleep(120_000).then(() => view.runLogin()));
    const calls = [p4.run("edit", "first"), p4.run("edit", "second"), p4.with({ user: "bob" }).run("edit", "bob")];
    await sleep(10);
    await Promise.all([...calls, p4.run("edit", "third")]);
    assert.deepEqual(p4.ran, ["bob", "login", "first", "second", "third"]);
  }));

Deno.test("a login may make its calls on the instance", () =>
  onVirtualClock(async () => {
    await using p4 = await slowlyGuarded(async () => (await p4.runLogin(), await p4.runCounter("logins")));
    await p4.run("edit", "first");
    assert.deepEqual([p4.ran, clock.now()], [["login", "logins", "first"], 1000]);
  }));

Deno.test("a frozen login ends with its last waiter, and does not outlive overlapping ones", () =>
  onVirtualClock(async () => {
    await using alone = await slowlyGuarded((view) => view.runLogin(), 1);
    await failure(abortedAfter(alone, 5000).runCounter("a"), "AbortError");
    await alone.runCounter("b");
    await using busy = await slowlyGuarded((view) => view.runLogin(), 1);
    const ends = [];
    for (let i = 0; i < 20; i++, await sleep(2000)) ends.push(abortedAfter(busy, 5000).runCounter("c").catch(() => {}));
    assert.ok(await ends.at(-1));
  }));

Deno.test("disconnect lets a refused call log in and finish, and ends a login that waits for a person", () =>
  onVirtualClock(async () => {
    const quick = await slowlyGuarded((view) => view.runLogin());
    await Promise.all([quick.run("edit", "first"), quick.disconnect()]);
    assert.deepEqual(quick.ran, ["login", "first"]);
    let signal;
    const stuck = await slowlyGuarded((view) => (signal = view.signal, new Promise(() => {})));
    const refused = failure(stuck.run("edit", "first"), "ConnectionError", /closed/);
    await sleep(10);
    await Promise.all([stuck.disconnect(), refused]);
    assert.deepEqual([signal.aborted, clock.now()], [true, 1010]);
  }));
