// The guide's examples run as they are printed, one after another, on a real server.
import assert from "node:assert/strict";
import { pathToFileURL } from "node:url";
import * as library from "../../mod.ts";
import { startRelay } from "../../relay/mod.ts";
import { startP4d } from "../../testing.ts";
import { addUser, client, PASSWORD } from "../protocol/support.ts";
import { submit } from "../support/calls.ts";
import { liveTest } from "../support/live.ts";
import { scratch } from "../support/scratch.ts";
import { examplesIn, read } from "./support.ts";

/** What the examples of each section print. Deno cannot reach the TLS 1.0 of the servers that we test with. */
const PRINTED = {
  "Connect": /^ada$/,
  "Trust an `ssl:` server": undefined,
  "Log in": /^$/,
  "Run commands": /^2\n2 \d{4}-\S+\n1 \d{4}-\S+\nChange 1 by ada@ada-ws.*README#1 add/s,
  "Handle errors": /^CommandError \/\/depot\/no-such-file - file\(s\) not on client\.$/,
  "Edit forms": /^release-1 \/\/depot\/\.\.\.$/,
  "Work with files": /^3$/,
  "Read large results": /^\/\/depot\/README\n\/\/depot\/a\.c\n\/\/depot\/notes\.txt\nHello again\n$/,
  "Change settings for some calls": /^README - file\(s\) up-to-date\.\n4$/,
  "Make many calls at once": /^3$/,
  "Set timeouts and cancel": /^$/,
  "Serve several users": /^bob$/,
  "Run in a browser": /^Add notes/,
};

liveTest("the guide's examples do what it says", "p4d", async () => {
  await using server = await startP4d();
  const { port } = server;
  await using relay = await startRelay({ port: 0, targets: { main: port } });
  for (const user of ["ada", "bob"]) await addUser(port, { user });
  const ada = { user: "ada", client: "ada-ws", cwd: "/ws", fileSystem: library.memoryFileSystem() };
  {
    await using setup = await client(port, { ...ada, password: PASSWORD }).connect();
    await submit(setup, { README: "Hello\n" });
    await submit(setup, { "a.c": "int a;\n" });
  }
  await using p4 = await client(port, ada).connect();

  // An example's own instance must not use the developer's tickets file.
  class P4 extends library.P4 {
    constructor(settings) {
      super({ ...settings, ticketStore: library.memoryTicketStore() });
    }
  }
  const sections = read("docs/guide.md").split(/^## /m).filter((text) => examplesIn(text).length > 0);
  const titleOf = (section) => section.split("\n")[0];
  assert.deepEqual(sections.map(titleOf), Object.keys(PRINTED));

  using folder = scratch();
  for (const [i, section] of sections.entries()) {
    const expected = PRINTED[titleOf(section)], lines = [];
    if (!expected) continue;
    const given = { ...library, P4, p4, console: { log: (...values) => lines.push(values.join(" ")) } };
    const code = examplesIn(section).join("").replace(/^import .*/m, "").replace(/h(er|is) password/, PASSWORD)
      .replace("perforce.example.com:1666", port).replace("ws://127.0.0.1:8080", relay.url);
    const file = folder.write(`${i}.ts`, `export default async ({ ${Object.keys(given)} }) => {{\n${code}}};`);
    await (await import(pathToFileURL(file).href)).default(given);
    assert.match(lines.join("\n"), expected, `${titleOf(section)} printed:\n${lines.join("\n")}`);
  }
});
