import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { shortcutOf } from "../../src/platform/node/disk-shortcut.ts";
import { deferred } from "../../src/runtime/deferred.ts";
import * as later from "../../src/settings/deferred-stores.ts";
import * as atOnce from "../../src/settings/stores.ts";
import { contract, runCase } from "../files/contract.ts";
import { scratch } from "../support/scratch.ts";

Deno.test("both modules of stores have the same exports", () => {
  assert.deepEqual(Object.keys(later), Object.keys(atOnce));
});

for (const name of ["diskFileSystem", "memoryFileSystem"] as const) {
  Deno.test(`the deferred ${name} has the same members, and keeps the contract`, async () => {
    const shape = (files: object) =>
      Object.entries(files).flatMap(([key, value]) => {
        if (value === undefined) return [];
        return typeof value === "function" ? key : `${key} ${value}`;
      }).sort();
    assert.deepEqual(shape(later[name]()), shape(atOnce[name]()));
    for (const check of Object.values(contract)) await runCase(later[name](), check);
  });
}

Deno.test("the deferred disk takes the disk's shortcuts once it is in use", async () => {
  using folder = scratch();
  await later.diskFileSystem().stat(folder.path);
  assert.equal(!shortcutOf(later.diskFileSystem()), !shortcutOf(atOnce.diskFileSystem()));
});

Deno.test("the deferred ticket store is the file", async () => {
  using folder = scratch();
  const store = later.defaultTicketStore(folder.join("tickets")), ticket = { Host: "a:1", User: "ada", Ticket: "AB" };
  await store.set(ticket);
  assert.equal(readFileSync(folder.join("tickets"), "utf8"), "a:1=ada:AB\n");
  assert.deepEqual(await store.list(), [ticket]);
  await store.delete("a:1", "ada");
  assert.deepEqual(await store.list(), []);
});

Deno.test("deferred calls keep their order, and a failure to load does not last", async () => {
  const seen: number[] = [];
  let tries = 0;
  const list = deferred(["add"], () => {
    return ++tries === 1 ? Promise.reject(new Error("offline")) : Promise.resolve({ add: (n: number) => seen.push(n) });
  });
  await Promise.all([0, 0].map((n) => assert.rejects(async () => await list.add(n), /offline/)));
  await Promise.all([Promise.resolve(list.add(1)).then(() => list.add(4)), list.add(2), list.add(3)]);
  assert.equal(list.add(5), 5);
  assert.deepEqual([seen, tries], [[1, 2, 3, 4, 5], 2]);
});
