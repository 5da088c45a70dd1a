import assert from "node:assert/strict";
import fs from "node:fs";
import { Settings } from "../../src/settings/settings.ts";
import { fileTicketStore } from "../../src/settings/ticket-file.ts";
import { scratch } from "../support/scratch.ts";

Deno.test("a settings file is read in a legacy charset, and without one keeps its bytes", () => {
  using home = scratch();
  const p4enviroFile = home.join("enviro");
  fs.writeFileSync(p4enviroFile, "P4USER=\xc6\nP4CLIENT=\xe6\nP4PASSWD=\xc6\xe6\n", "latin1");
  const read = (charset: string) => {
    const { user, client, ambientPassword } = new Settings({ p4enviroFile, charset }).command;
    return [user, client, ambientPassword];
  };
  assert.deepEqual(read("cp1251"), ["Ж", "ж", "Жж"]);
  assert.deepEqual(read("iso8859-1"), ["Æ", "æ", "Ææ"]);
  assert.deepEqual(read("none"), ["\udcc6", "\udce6", "\udcc6\udce6"]);
});

Deno.test("a tickets file that Deno cannot name is refused, and no other is touched", async () => {
  using home = scratch();
  fs.writeFileSync(home.join("\ufffd"), "a:1=ada:OTHER\n");
  const store = fileTicketStore(home.join("\udce9"));
  assert.throws(() => store.list(), /not UTF-8/);
  await assert.rejects(async () => await store.set({ Host: "a:1", User: "ada", Ticket: "A" }), /not UTF-8/);
  assert.deepEqual([fs.readdirSync(home.path), fs.readFileSync(home.join("\ufffd"), "utf8")], [
    ["\ufffd"],
    "a:1=ada:OTHER\n",
  ]);
});
