import assert from "node:assert/strict";
import { execFile, execFileSync } from "node:child_process";
import fs from "node:fs";
import process from "node:process";
import { setTimeout } from "node:timers/promises";
import { inspect, promisify } from "node:util";
import { defaultTicketStore, fileTicketStore } from "../../src/settings/ticket-file.ts";
import { findTicket, memoryTicketStore } from "../../src/settings/ticket-store.ts";
import { liveTest } from "../support/live.ts";
import { openRoot, P4D } from "../support/root.ts";
import { sandboxed, savedForms, write } from "./sandbox.ts";

const ticket = (Host, User, Ticket) => ({ Host, User, Ticket });

Deno.test("a ticket matches its host in any case, and its user exactly or by wildcard", () => {
  const tickets = [ticket("localhost:1666", "ada", "A"), ticket("Main:1", "ada", "B"), ticket("any:1", "******", "C")];
  const asked = [["1666", "ada"], ["MAIN:1", "ada"], ["main:1", "Ada"], ["any:1", "bob"], ["main:2", "ada"]];
  assert.deepEqual(asked.map((key) => findTicket(tickets, ...key)), ["A", "B", undefined, "C", undefined]);
});

for (const [kind, make] of Object.entries({ memory: () => memoryTicketStore(), file: fileTicketStore })) {
  Deno.test(
    `the ${kind} store adds, replaces and deletes, and shows no secret`,
    sandboxed(async (root) => {
      const store = make(`${root}/new/tickets`);
      assert.deepEqual(await store.list(), []);
      const kept = [ticket("[::1]:1", "a:b=c", "SECRET"), ticket("10.0.0.1:1", "**++**", "AB:CD:EF")];
      for (const one of [ticket("1666", "ada", "OLD"), ticket("b:1", "bob", "GONE"), ...kept]) await store.set(one);
      await store.set(ticket("localhost:1666", "ada", "NEW"));
      await store.delete("B:1", "bob");
      await store.delete("b:1", "nobody");
      assert.deepEqual(await store.list(), [ticket("localhost:1666", "ada", "NEW"), ...kept]);
      assert.doesNotMatch(inspect(store, { showHidden: true, depth: 9 }) + JSON.stringify(store), /SECRET/);
    }),
  );
}

Deno.test(
  "the file is private, keeps unknown lines, and is read afresh",
  sandboxed(async (root) => {
    const store = fileTicketStore(`${root}/tickets`);
    assert.deepEqual(await store.list(), []);
    write(`${root}/tickets`, "# note\na:1=ada:OLD\nunknown\na:1=ada:OLDER\n");
    assert.equal(findTicket(await store.list(), "a:1", "ada"), "OLD");
    await store.set(ticket("a:1", "ada", "NEW"));
    assert.equal(fs.readFileSync(`${root}/tickets`, "utf8"), "# note\na:1=ada:NEW\nunknown\n");
    assert.deepEqual([fs.statSync(`${root}/tickets`).mode & 0o777, fs.readdirSync(root)], [0o400, ["tickets"]]);
  }),
);

Deno.test(
  "ticket and trust files read the same however they were saved, and are rewritten clean",
  sandboxed(async (root) => {
    const clean = "a:1=zoë:AB12\n10.0.0.1:1=**++**:AB:CD\n";
    for (const [form, content] of Object.entries(savedForms(clean))) {
      write(`${root}/${form}`, content);
      const store = fileTicketStore(`${root}/${form}`);
      assert.deepEqual(
        await store.list(),
        [ticket("a:1", "zoë", "AB12"), ticket("10.0.0.1:1", "**++**", "AB:CD")],
        form,
      );
      await store.set(ticket("a:1", "zoë", "AB12"));
      assert.equal(fs.readFileSync(`${root}/${form}`, "utf8").replace(/\n\s+/g, "\n"), clean, form);
    }
  }),
);

Deno.test(
  "no part of a ticket can make another entry",
  sandboxed(async (root) => {
    const store = fileTicketStore(`${root}/tickets`);
    for (
      const bad of [
        ticket("a:1\nb:1", "ada", "SECRET"),
        ticket("b:1=bob", "ada", "SECRET"),
        ticket("a:1", "ada\rb:1=bob", "SECRET"),
        ticket("a:1", "ada", "SECRET\nb"),
        ticket("a:1", "ada", "bob:SECRET"),
        ticket("a:1", "ada", "SECRET\0"),
      ]
    ) await assert.rejects(store.set(bad), (error) => error._tag === "FileError" && !inspect(error).includes("SECRET"));
    assert.deepEqual(fs.readdirSync(root), []);
  }),
);

Deno.test(
  "a writer waits for a fresh lock, and breaks a stale one",
  sandboxed(async (root) => {
    const store = fileTicketStore(`${root}/tickets`);
    write(`${root}/tickets.lck`, "");
    const writing = store.set(ticket("a:1", "ada", "A"));
    await setTimeout(20);
    assert.deepEqual(fs.readdirSync(root), ["tickets.lck"]);
    fs.utimesSync(`${root}/tickets.lck`, 1000, 1000);
    await writing;
    assert.deepEqual(fs.readdirSync(root), ["tickets"]);
  }),
);

Deno.test(
  "a path that cannot be a ticket file is named, and no path means memory",
  sandboxed(async (root) => {
    fs.mkdirSync(`${root}/folder`);
    await assert.rejects(fileTicketStore(`${root}/folder`).set(ticket("a:1", "ada", "A")), /folder.*P4TICKETS/);
    assert.deepEqual(fs.readdirSync(root), ["folder"]);
    const store = defaultTicketStore(undefined);
    await store.set(ticket("a:1", "ada", "A"));
    assert.equal(findTicket(await store.list(), "a:1", "ada"), "A");
  }),
);

liveTest(
  "logins by p4 and our own writes lose nothing",
  ["p4", "p4d"],
  sandboxed(async (root) => {
    fs.mkdirSync(`${root}/server`);
    await openRoot(`${root}/server`);
    const port = `rsh:"${P4D}" -r ${root}/server -L log -J off -i`;
    const options = { cwd: root, env: { ...process.env, P4PORT: port, P4TICKETS: `${root}/tickets`, PWD: root } };
    const users = ["one", "two", "three"];
    for (const user of users) {
      const input = `User: ${user}\nEmail: ${user}@example.com\nFullName: ${user}\nPassword: Secret12\n`;
      execFileSync("p4", ["-u", user, "user", "-i"], { ...options, input });
    }
    const store = fileTicketStore(`${root}/tickets`);
    let running = true;
    const logins = Promise.all(users.map((user) => {
      const login = promisify(execFile)("p4", ["-u", user, "login"], options);
      login.child.stdin.end("Secret12\n");
      return login;
    })).finally(() => running = false);
    // Now and then p4 2018.1 leaves its lock behind, and everyone would wait 90 s for it to go stale.
    const sweeper = setInterval(() => {
      const lock = fs.statSync(`${root}/tickets.lck`, { throwIfNoEntry: false });
      const isLeftByP4 = lock && !(lock.mode & 0o200) && Date.now() - lock.mtimeMs > 2000;
      if (isLeftByP4) fs.rmSync(`${root}/tickets.lck`);
    }, 500);
    let written = 0;
    try {
      for (; running; await setTimeout(3)) await store.set(ticket("ours:1", `user${written++}`, "AB"));
      await logins;
    } finally {
      clearInterval(sweeper);
    }
    const tickets = await store.list();
    assert.equal(tickets.length, written + users.length);
    const listed = tickets.map(({ Host, User, Ticket }) => `${Host} (${User}) ${Ticket}\n`).join("");
    assert.equal(execFileSync("p4", ["tickets"], options).toString(), listed);
  }),
);

Deno.test(
  "storing a ticket mends a file with zeros, and keeps the others' bytes",
  sandboxed(async (root) => {
    const store = fileTicketStore(`${root}/tickets`);
    for (const good of ["", "b:1=zo\xeb:B\n"]) {
      fs.rmSync(`${root}/tickets`, { force: true });
      fs.writeFileSync(`${root}/tickets`, good + "\0".repeat(64), "latin1");
      await store.set(ticket("a:1", "ada", "A"));
      assert.equal(fs.readFileSync(`${root}/tickets`, "latin1"), `${good}a:1=ada:A\n`);
    }
  }),
);
