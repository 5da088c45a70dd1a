// Whatever a login, a logout or a password change yields serves only those who could have got it by themselves.
import assert from "node:assert/strict";
import process from "node:process";
import fc from "npm:fast-check@4";
import { memoryTicketStore, P4Error } from "../../mod.ts";
import { sleep } from "../../src/clock.ts";
import { startP4d } from "../../testing.ts";
import { addUser, client, PASSWORD } from "../protocol/support.ts";
import { counterOf, failure } from "../support/calls.ts";
import { liveTest } from "../support/live.ts";
import { scratch } from "../support/scratch.ts";
import { connectScripted } from "../support/scripted.ts";
import { sessionTest } from "../support/session.ts";
import { onVirtualClock } from "../support/virtual-clock.ts";
import { wiretap } from "./wiretap.ts";

const NEW_PASSWORD = "Battery staple 2";
const refused = async (call) => assert.ok((await failure(call, "CommandError")).needsLogin);
const stranger = (p4, more) => p4.with({ user: "dev", password: "", ticketStore: memoryTicketStore(), ...more });

async function withPassword(t) {
  const p4 = await t.connect({ ticketStore: memoryTicketStore() });
  await p4.saveUser({ User: "dev", Email: "dev@box", FullName: "dev" });
  await p4.runPassword("", PASSWORD);
  return await t.connect({ user: "nobody" });
}

sessionTest("a login through input or a prompt serves no view with another store", async (t) => {
  const shared = await withPassword(t);
  for (const answer of [{ input: PASSWORD }, { onPrompt: () => PASSWORD }]) {
    const owner = stranger(shared);
    await owner.with(answer).runLogin();
    assert.equal(await counterOf(owner), "0");
    assert.deepEqual([owner.password.length, stranger(shared).password, shared.password], [32, "", ""]);
    await refused(stranger(shared).runCounters());
    assert.equal(await counterOf(stranger(shared, { ticketStore: owner.ticketStore })), "0");
  }
});

sessionTest("a new password stays with the view that set it, and the old one stops working", async (t) => {
  const shared = await withPassword(t), settings = { password: PASSWORD, ticketStore: memoryTicketStore() };
  const [owner, twin] = [stranger(shared, settings), stranger(shared, settings)];
  await owner.runLogin();
  await twin.runCounters();
  await owner.runPassword(PASSWORD, NEW_PASSWORD);
  assert.deepEqual([twin.password, stranger(shared).password], [PASSWORD, ""]);
  await refused(twin.runCounters());
  await failure(twin.runLogin(), "CommandError", /invalid/);
  await owner.runLogin();
  assert.equal(await counterOf(owner), "0");
});

liveTest("views that hold the same ticket share a connection, until the ticket is taken away", "p4d", async () => {
  await using server = await startP4d();
  await addUser(server.port);
  const tap = wiretap(server.port), ticketStore = memoryTicketStore();
  await using shared = await client(server.port, { transport: tap, user: "nobody" }).connect();
  const request = () => stranger(shared, { ticketStore });
  await request().with({ input: PASSWORD }).runLogin();
  for (let i = 0; i < 10; i++) await request().runCounters();
  assert.ok(tap.links.length <= 2);
  const [{ Host, User }] = await ticketStore.list();
  await ticketStore.delete(Host, User);
  await refused(request().runCounters());
});

Deno.test("a name that the server may take for another's does not get that one's connection", async () => {
  await using p4 = await connectScripted(({ ask }) => ask("client-Crypto", { token: "T", confirm: "crypto" }));
  const opened = async (user) => (await stranger(p4, { user, password: user }).runCounters(), p4.server.links.opened);
  assert.deepEqual([await opened("a_b"), await opened("other"), await opened("a\tb"), await opened("a_b")], [
    1,
    1,
    2,
    3,
  ]);
  assert.equal(await opened("A_B"), 4);
});

Deno.test("a view for another user sees nobody else's errors, warnings or input", async () => {
  await using p4 = await connectScripted(({ command, send }) => {
    send("client-OutputError", { data: `Error of ${command.text("user")}` });
    send("client-OutputError", { data: `Warning of ${command.text("user")}`, warning: "" });
  }, { exceptionLevel: 0 });
  const [ada, bob] = [p4.with({ user: "ada" }), p4.with({ user: "bob" })];
  await p4.runInfo();
  assert.deepEqual([ada.errors, ada.warnings, ada.messages], [[], [], []]);
  p4.input = "a secret form";
  assert.equal(ada.input, undefined);
  await ada.with({ tagged: false }).runInfo();
  await ada.with({ input: "hers" }).runInfo();
  assert.deepEqual([ada.errors, ada.warnings, bob.errors], [["Error of ada"], ["Warning of ada"], []]);
  assert.deepEqual([p4.errors, p4.input, ada.input], [["Error of dev"], "a secret form", undefined]);
});

Deno.test("nor does a view that a P4CONFIG file makes another user's", async () => {
  using folder = scratch();
  folder.write("bob/settings", "P4USER=bob\n");
  const p4enviroFile = folder.write("enviro", "P4CONFIG=settings\nP4USER=ada\n");
  const settings = { user: null, fileSystem: null, cwd: folder.path, p4enviroFile, exceptionLevel: 0 };
  await using p4 = await connectScripted(({ send }) => send("client-OutputError", { data: "Hers" }), settings);
  await p4.runInfo();
  p4.input = "a secret form";
  const [bob, ada] = [p4.with({ cwd: folder.join("bob") }), p4.with({ cwd: folder.join("other") })];
  assert.deepEqual([bob.user, bob.errors, bob.input], ["bob", [], undefined]);
  assert.deepEqual([ada.user, ada.errors, ada.input], ["ada", ["Hers"], "a secret form"]);
});

const USERS = ["ada", "bob"], PASSWORDS = ["First secret 1", "Second secret 2", "Third secret 3"];
const password = fc.constantFrom(...PASSWORDS);
const callers = fc.array(
  fc.record({ user: fc.constantFrom(...USERS), password: fc.constantFrom("", "", ...PASSWORDS), store: fc.nat(2) }),
  { minLength: 5, maxLength: 5 },
);
const action = fc.oneof(
  { weight: 6, arbitrary: fc.constant(["command"]) },
  { weight: 4, arbitrary: fc.tuple(fc.constantFrom("login", "input", "prompt", "print"), password) },
  { weight: 1, arbitrary: fc.tuple(fc.constant("logout"), fc.constantFrom([], ["-a"])) },
  { weight: 2, arbitrary: fc.tuple(fc.constant("change"), password, password) },
);
const steps = fc.array(fc.tuple(fc.nat(4), action), { minLength: 45, maxLength: 45 });

const ACTIONS = {
  command: (p4) => Promise.allSettled([p4.runCounters(), p4.fetchUser(), p4.runChanges()]).then(summary),
  login: (p4) => p4.runLogin(),
  input: (p4, input) => p4.with({ input }).runLogin(),
  prompt: (p4, answer) => p4.with({ onPrompt: () => answer }).runLogin(),
  print: (p4, input) => p4.with({ input }).runLogin("-p"),
  logout: (p4, flags) => p4.runLogout(flags),
  change: (p4, old, wanted) => p4.runPassword(old, wanted),
};
const summary = (ends) => ({ ends: ends.map(({ reason }) => reason?.errors.join() ?? "ran") });

/** Plays the steps on a server of its own, and tells of each how it ended and what every caller's `password` shows. */
async function play({ level, callers, steps }, open) {
  await using server = await startP4d();
  await using cleanup = new AsyncDisposableStack();
  for (const user of USERS) {
    await using p4 = await client(server.port, { user }).connect();
    await p4.saveUser(await p4.fetchUser());
    // The level counts for passwords that are set from then on.
    if (user === USERS.at(-1)) await p4.runConfigure("set", `security=${level}`);
  }
  for (const user of USERS) {
    await using p4 = await client(server.port, { user }).connect();
    await p4.runPassword("", PASSWORDS[0]);
  }
  const stores = [0, 1, 2].map(() => memoryTicketStore());
  const settings = callers.map(({ user, password, store }) => ({ user, password, ticketStore: stores[store] }));
  const { instances, before } = await open(server.port, settings, cleanup), log = [];
  for (const [who, [name, ...args]] of steps) {
    await before(instances[who]);
    const end = await ACTIONS[name](instances[who], ...args).then((result) => result.ends ?? "ran", (error) => {
      assert.ok(error instanceof P4Error, error);
      return error.errors.join();
    });
    log.push([who, name, end, instances.map(({ password }) => password.replace(/^[0-9A-F]{32}$/, "a ticket"))]);
  }
  return log;
}

liveTest("random logins, logouts, changes and commands on one pool end as on separate instances", "p4d", async () => {
  const world = fc.record({ level: fc.constantFrom(0, 1, 3), poolSize: fc.constantFrom(1, 3), callers, steps });
  const ends = new Set();
  async function compare(world) {
    const onOnePool = async (port, settings, cleanup) => {
      const shared = cleanup.use(await client(port, { user: "nobody", poolSize: world.poolSize }).connect());
      return { instances: settings.map((one) => shared.with(one)), before() {} };
    };
    // A server believes a proved connection for ever, so only a new one shows what an instance can still prove.
    const apart = (port, settings, cleanup) => ({
      instances: settings.map((one) => cleanup.use(client(port, one))),
      before: (p4) => p4.disconnect().then(() => p4.connect()),
    });
    const [got, wanted] = await Promise.all([play(world, onOnePool), play(world, apart)]);
    assert.deepEqual({ world, log: got }, { world, log: wanted });
    for (const [, name, end] of wanted) ends.add(`${name} ${[end].flat()[0] === "ran"}`);
  }
  // p4d answers a wrong password slowly, so several worlds play at once.
  const worlds = fc.sample(world, { seed: 1, numRuns: Number(process.env.P4WIRE_SEEDS ?? 6) });
  while (worlds.length > 0) await Promise.all(worlds.splice(0, 6).map(compare));
  for (const name of Object.keys(ACTIONS)) assert.ok(ends.has(`${name} true`) && ends.has(`${name} false`), name);
});

Deno.test("a borrowed connection serves for five seconds after its proof, however busy it is kept", async () => {
  const challenging = ({ ask, handshake }) =>
    !asked.has(handshake) && asked.add(handshake) && ask("client-Crypto", { token: "T", confirm: "crypto" });
  const asked = new Set();
  await (await connectScripted(challenging)).runCounters();
  await onVirtualClock(async () => {
    await using p4 = await connectScripted(challenging);
    const [lender, borrower] = [1, 2].map(() => stranger(p4, { password: PASSWORD })), opened = [];
    await lender.runCounters();
    for (let i = 0; i < 7; i++, await sleep(1000)) opened.push((await borrower.runCounters(), p4.server.links.opened));
    assert.deepEqual(opened, [1, 1, 1, 1, 1, 2, 2]);
  });
});
