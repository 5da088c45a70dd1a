// The ways of logging in beyond a plain password.
import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { memoryTicketStore } from "../../mod.ts";
import { encrypt } from "../../src/protocol/lucifer.ts";
import { startP4d } from "../../src/testing/p4d.ts";
import { encodeUtf8, toHex } from "../../src/wire/bytes.ts";
import { liveTest } from "../support/live.ts";
import { scratch } from "../support/scratch.ts";
import { connectScripted, messageFields, SCRIPTED_ADDRESS } from "../support/scripted.ts";
import { until } from "../transport/peers.ts";
import { addUser, client, PASSWORD } from "./support.ts";

const md5 = (...parts) => createHash("md5").update(parts.join("")).digest("hex").toUpperCase();
const cipher = (text, ...key) => toHex(encrypt(encodeUtf8(text), md5(...key)));
const answersTo = (p4, func) => p4.server.received.filter((message) => message.func === func);
const TICKET = "0123456789ABCDEF0123456789ABCDEF";
const askPassword = (peer) =>
  peer.ask("client-Prompt", { data: "Enter password: ", noecho: "", digest: "SALT", confirm: "dm-Login" });

liveTest("single sign-on satisfies a real server's trigger", ["p4d", "sh"], async () => {
  using folder = scratch();
  await using p4d = await startP4d();
  await using admin = await client(p4d.port).connect();
  await admin.saveUser(await admin.fetchUser());
  const check = folder.write("check.sh", 'read proof; test "$proof" = "badge of $1"\n');
  await admin.saveTriggers({ Triggers: [`sso auth-check-sso auth "sh ${check} %user%"`] });
  // Such a trigger counts from the server's next start.
  await admin.runAdmin("restart");
  await admin.disconnect();
  await until(async () => {
    await using p4 = client(p4d.port);
    return await p4.connect().then(() => p4.runLogin()).then(() => false, (error) => /sign-on/i.test(error.message));
  });

  await using p4 = await client(p4d.port).connect();
  const logIn = (onSingleSignOn) => p4.with({ onSingleSignOn }).runLogin();
  await assert.rejects(logIn(undefined), { _tag: "CommandError" });
  await assert.rejects(logIn(() => "a forgery\n"), { _tag: "CommandError" });
  await assert.rejects(logIn(() => ({ fail: "No badge today." })), /No badge today/);
  await logIn(({ user }) => Promise.resolve(`badge of ${user}\n`));
  assert.equal((await p4.runLogin("-s"))[0].User, "dev");
});

liveTest("a super user with only a stored ticket logs another user in, on a connection in use", "p4d", async () => {
  await using p4d = await startP4d();
  await addUser(p4d.port);
  // The server files the ticket under its own name for itself, which is not this one.
  const port = `tcp4:${p4d.port}`, ticketStore = memoryTicketStore();
  await using first = await client(port, { ticketStore, password: PASSWORD }).connect();
  await first.runLogin();
  await first.saveUser({ User: "ada", Email: "ada@example.com", FullName: "Ada", Password: "Other-horse-2" }, "-f");

  await using admin = await client(port, { ticketStore }).connect();
  await admin.runClients();
  await admin.runLogin("ada");
  await using ada = await client(port, { ticketStore, user: "ada" }).connect();
  assert.equal((await ada.runLogin("-s"))[0].User, "ada");
});

Deno.test("single sign-on gets the server's variables, and answers within the size limit", async () => {
  const seen = [], answers = ["x".repeat(200_000), { fail: "Cancelled." }, undefined];
  await using p4 = await connectScripted(
    (peer) => peer.ask("client-SSO", { user: "dev", ssoArgs: "--realm one", state: "7", confirm: "dm-LoginSSO" }),
    { onSingleSignOn: (variables) => answers[seen.push(variables) - 1] },
  );
  for (const _ of answers) await p4.runLogin();
  assert.deepEqual(seen[0], { user: "dev", ssoArgs: "--realm one", data: "", P4PORT: "scripted.invalid:1666" });
  assert.deepEqual(
    answersTo(p4, "dm-LoginSSO").map((reply) => [reply.text("status"), reply.bytes("sso").length, reply.text("state")]),
    [["pass", 128 * 1024, "7"], ["fail", 10, "7"], ["unset", 0, "7"]],
  );
});

Deno.test("a second factor is asked of onPrompt, and is never answered with the password", async () => {
  const asked = [];
  async function script(peer) {
    await askPassword(peer);
    peer.send("client-SetPassword", { data: TICKET, data2: "login", user: "dev", serverAddress: "cluster" });
    await peer.ask("client-Prompt", { ...messageFields(1, "Choose 1 to %n%: ", { n: 2 }), confirm: "dm-Method" });
    await peer.ask("client-Prompt", { data: "Code: ", noecho: "", mangle: "SEED", user: "dev", confirm: "dm-Code" });
  }
  const onPrompt = (question) => ["2", "123456"][asked.push(question) - 1];
  await using p4 = await connectScripted(script, { password: PASSWORD, onPrompt });
  await p4.runLogin();
  await p4.with({ onPrompt: null }).runLogin();
  assert.deepEqual(asked, [{ text: "Choose 1 to 2: ", secret: false }, { text: "Code: ", secret: true }]);
  const data = (func) => answersTo(p4, func).map((reply) => reply.text("data"));
  assert.equal(data("dm-Login")[0], md5(md5(md5(PASSWORD), "SALT"), SCRIPTED_ADDRESS));
  assert.deepEqual([data("dm-Method"), data("dm-Code")], [["2", ""], [cipher("123456", "SEED", "dev"), ""]]);
  assert.deepEqual(await p4.runTickets(), [{ Host: "localhost:cluster", User: "dev", Ticket: TICKET }]);

  await assert.rejects(p4.with({ onPrompt: null }).run("login2"), { _tag: "UsageError", message: /Enter password/ });
});

Deno.test("the password answers only a prompt for a secret, and none once the ticket has come", async () => {
  const ticket = { data: TICKET, data2: "login", user: "dev" };
  const ordinary = (peer) => peer.ask("client-Prompt", { data: "Go on? ", confirm: "dm-Answer" });
  const secret = (peer) => peer.ask("client-Prompt", { data: "Code: ", noecho: "", confirm: "dm-Answer" });
  async function script(peer) {
    await peer.ask("client-SSO", { user: "dev", confirm: "dm-LoginSSO" });
    await ordinary(peer);
    peer.send("client-SetPassword", ticket);
    await ordinary(peer);
    await secret(peer);
  }
  for (const settings of [{ password: PASSWORD }, { input: PASSWORD }]) {
    await using p4 = await connectScripted(script, { onSingleSignOn: () => "badge", onPrompt: () => "typed" });
    await p4.with(settings).runLogin();
    await p4.with({ ...settings, onPrompt: null }).runLogin();
    const answers = answersTo(p4, "dm-Answer").map((reply) => reply.text("data"));
    assert.deepEqual(answers, ["typed", "typed", md5("typed"), "", "", ""]);
  }
});

Deno.test("an answer is repeated on request, but not after a warning or once the ticket has come", async () => {
  const between = [
    () => {},
    (peer) => peer.send("client-Message", messageFields(2, "Try another way.")),
    (peer) => peer.send("client-SetPassword", { data: TICKET, data2: "login", user: "dev", noprompt: "" }),
  ];
  await using p4 = await connectScripted(async (peer) => {
    await askPassword(peer);
    between.shift()(peer);
    await peer.ask("client-Prompt", { data: "", noprompt: "", mangle: "SEED", user: "dev", confirm: "dm-Again" });
  }, { password: PASSWORD, exceptionLevel: 1 });
  while (between.length > 0) await p4.runLogin();
  assert.deepEqual(
    answersTo(p4, "dm-Again").map((reply) => reply.text("data")),
    [cipher(PASSWORD, "SEED", "dev", md5(PASSWORD)), "", ""],
  );
});

Deno.test("a page to visit is reported and offered to onOpenUrl, if it is a web page", async () => {
  const opened = [], page = "https://sso.example.com/start?id=1";
  await using p4 = await connectScripted(
    (peer) => peer.send("client-OpenUrl", { url: peer.command.text("") }),
    { onOpenUrl: (url) => opened.push(url) },
  );
  assert.deepEqual(await p4.run("login", page), [`Navigate to URL: ${page}`]);
  assert.deepEqual(await p4.with({ onOpenUrl: null }).run("login", page), [`Navigate to URL: ${page}`]);
  for (const url of ["file:///etc/passwd", "javascript:alert(1)", ` ${page}`]) {
    await assert.rejects(p4.run("login", url), /not http or https/);
  }
  assert.deepEqual(opened, [page]);
});
