// What the console shows equals what p4 says.
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { href, parseAddress } from "../../console/app/address.ts";
import { column, connect, filter, press, search, settled, texts, visit } from "./support/console.ts";
import { judgedTest, numbersIn } from "./support/judged.ts";

const lines = (count, word) => Array.from({ length: count }, (_, n) => `${word} ${n + 1}\n`).join("");

async function follow(page, name) {
  const heading = await page.locator("h1").elementHandle();
  await page.getByRole("link", { name, exact: true }).first().click();
  await heading.waitForElementState("hidden");
  await settled(page);
  return await page.locator("main").innerText();
}

async function showAll(page) {
  const more = page.locator(".more:visible");
  while (await more.count()) await more.first().click().then(() => settled(page));
}

Deno.test("an address keeps any name", () => {
  for (const name of ["caf\udce9", "\udcc3\udca9", "é💀", "%uDCE9 100% a+b&c=d?#", "//a/icon%402x.png"]) {
    const { hash } = new URL(href("file", name, { path: name }), "http://127.0.0.1/");
    assert.deepEqual(parseAddress(hash), { page: "file", subject: name, query: { path: name } });
  }
});

judgedTest("the console reads a path as p4 does", async (page, { p4, submit, enter }) => {
  for (const name of ["a.c", "icon@2x.png", "sub/b.c", "a.key", "100%.c"]) submit({ [name]: "one\n" });
  p4("tag -l early //depot/...@1");
  submit({ "a.c": "two\n" });
  submit({ "a.c": "three\n" });
  const table = ["write user * * //...", "read user bob * -//....key", "read user bob * -//depot/icon%402x.png"];
  p4("protect -i", `Protections:\n\t${table.join("\n\t")}\n\tsuper user admin * //...\n`);
  await enter();
  const paths = ["a.c", "icon%402x.png", "a.c#2", "a.c@early", "...@2,@4", "*.c", "....c", "a.key", "100%25.c"];
  const spellings = [...paths.map((path) => [path, path]), ["icon@2x.png", "icon%402x.png"], ["sub", "sub/..."]];
  for (const [typed, spelled] of spellings) {
    const path = `//depot/${typed}`, expected = numbersIn(p4(`changes //depot/${spelled}`));
    await visit(page, href("changes", "", { path }));
    assert.ok(expected.length > 0);
    assert.deepEqual(await column(page, "Change"), expected, typed);
    await visit(page, href("protections", "", { path, user: "bob" }));
    const rights = p4(`protects -u bob //depot/${spelled.replace(/[#@].*/, "")}`).trim().split("\n");
    assert.deepEqual(await column(page, "Path"), rights.map((line) => line.split(" ").at(-1)), typed);
  }
});

judgedTest("the console spells out bytes that are not UTF-8, and its links work", async (page, { p4, port, enter }) => {
  await using own = Object.assign(await connect(port), { client: "memory", cwd: "/ws" });
  await own.saveClient(await own.fetchClient());
  await own.fileSystem.writeFile("/ws/\udce9t\udce9/caf\udce9", Buffer.from("th\xe9 au lait\n", "latin1"));
  await own.runAdd("-t", "text", "\udce9t\udce9/caf\udce9");
  await own.runSubmit("-d", "D\udce9but");
  assert.match(p4("files //..."), /\/\/depot\/\xe9t\xe9\/caf\xe9#1/);
  await enter();
  await visit(page, "#/depot///depot");
  await follow(page, "\\xE9t\\xE9");
  assert.equal(await filter(page, "f\\xe9"), "1 of 1");
  assert.match(await follow(page, "caf\\xE9"), /D\\xE9but[^]*th\\xE9 au lait/);
  await follow(page, "\\xE9t\\xE9");
  await page.locator(".tools").getByText("Changes").click();
  await search(page, { path: "//depot/\\xE9t\\xE9/caf\\xE9" });
  assert.deepEqual(await column(page, "Change"), ["1"]);
});

judgedTest("the console shows a rename, a gap and a long diff", async (page, { p4, submit, enter }) => {
  submit({ old: "kept\n", gap: "one\n", long: lines(6000, "before") });
  p4("edit old");
  p4("move old new");
  p4("submit -d Rename");
  for (const gap of ["two\n", "three\n"]) submit({ gap });
  submit({ long: lines(6000, "after") });
  p4("obliterate -y //depot/gap#2,2");
  await enter();

  assert.match(await visit(page, "#/change/2"), /Moved from \/\/depot\/old#1[^]*Moved to \/\/depot\/new/);
  assert.deepEqual(await texts(page, ".removed, .added"), []);
  assert.match(await visit(page, "#/change/4"), /compared with #1/);
  assert.deepEqual(await texts(page, ".removed .text, .added .text"), ["one", "three"]);
  await follow(page, "View file");
  assert.match(await follow(page, "Older"), /Revision 1 of 3/);
  assert.match(await follow(page, "Newer"), /Revision 3 of 3/);
  p4("obliterate -y //depot/gap#1,1");
  assert.match(await visit(page, "#/change/4"), /no content to compare with[^]*three/);

  await visit(page, "#/change/5");
  await showAll(page);
  const shown = await page.$$eval(
    ".removed, .added",
    (rows) => rows.map((row) => (row.className === "added" ? "+" : "-") + row.lastChild.textContent),
  );
  assert.equal(shown.length, 12_000);
  assert.deepEqual(shown, p4("diff2 -du //depot/long#1 //depot/long#2").match(/^[-+].*/gm));
});

judgedTest("the console reaches every change under MaxResults", async (page, { p4, submit, port, enter }) => {
  submit(Object.fromEntries(Array.from({ length: 150 }, (_, n) => [`dir/${n}`, "text\n"])));
  await using own = Object.assign(await connect(port), { client: "memory", cwd: "/ws" });
  await own.saveClient(await own.fetchClient());
  await own.fileSystem.writeFile("/ws/dir/log", "text\n");
  await own.runAdd("dir/log");
  for (let n = 0; n < 1005; n++) await own.runSubmit("-r", "-d", "More");
  const all = numbersIn(p4("changes -s submitted //depot/dir/..."));
  p4("group -i", "Group: limited\nMaxResults: 100\nUsers:\n\tadmin\n");
  assert.throws(() => p4("changes -m 1000 //...@1005"), /too large/);
  await enter();
  for (const hash of ["#/changes", "#/changes?path=//depot/dir"]) {
    await visit(page, hash);
    await showAll(page);
    assert.deepEqual([await texts(page, ".failure"), await column(page, "Change")], [[], all], hash);
  }
});

judgedTest("the console sees what was made after it opened", async (page, { p4, submit, write, root, port, enter }) => {
  submit({ a: "one\n" });
  await enter();
  await visit(page, "#/changes?path=//depot");
  p4("edit a");
  p4("shelve -i", "Change: new\nDescription: Shelved\nFiles:\n\t//depot/a\n");
  submit({ b: "one\n" });
  await search(page, { path: "//depot" });
  assert.deepEqual(await column(page, "Change"), ["3", "1"]);
  await visit(page, "#/changes");
  p4("shelve -d -c 2");
  p4("submit -c 2");
  await follow(page, "Changes");
  assert.deepEqual(await column(page, "Change"), numbersIn(p4("changes")));
  assert.match(await visit(page, "#/change/2"), /Change 2 was submitted as change 4/);

  const depot = (name, rest) => p4("depot -i", `Depot: ${name}\n${rest}\n`);
  depot("late", "Type: local\nMap: late/...");
  depot("spec", "Type: spec\nMap: spec/...\nSuffix: .p4s");
  depot("far", `Type: remote\nAddress: ${port}\nMap: //depot/...`);
  p4("client -i", `Client: ws\nRoot: ${root.path}\nView:\n\t//late/... //ws/...\n`);
  write("c", "late\n");
  p4("add c");
  p4("submit -d Late");
  await visit(page, "#/changes?path=//late");
  assert.deepEqual([await texts(page, ".failure"), await column(page, "Change")], [[], ["5"]]);
  assert.match(await visit(page, "#/change/5"), /1\s+late/);
  for (const [folder, name, text] of [["//spec/client", "ws.p4s", /Client:\s+ws/], ["//far", "b", /1\s+one/]]) {
    const check = async () => {
      assert.deepEqual(await texts(page, ".failure, main a[href^='#/change/'], main a[href^='#/users']"), [], folder);
      assert.doesNotMatch(await page.locator("main").innerText(), /NaN|change default/);
    };
    await visit(page, `#/depot/${folder}`).then(check);
    assert.match(await follow(page, name), text);
    await check();
    await follow(page, "History").then(check);
  }
});

judgedTest("Back keeps a long list's filter and place", async (page, { submit, enter }) => {
  submit(Object.fromEntries(Array.from({ length: 1500 }, (_, n) => [`file-${1000 + n}`, "text\n"])));
  await enter();
  await visit(page, "#/depot///depot");
  await filter(page, "file-");
  await showAll(page);
  const last = page.getByRole("link", { name: "file-2499" });
  await last.scrollIntoViewIfNeeded();
  const before = await last.boundingBox();
  await follow(page, "file-2499");
  await page.goBack();
  await page.waitForFunction(() => scrollY > 0);
  await settled(page);
  await page.evaluate(() => new Promise(requestAnimationFrame));
  assert.deepEqual([await page.getByRole("searchbox").inputValue(), await last.boundingBox()], ["file-", before]);
  await press(page, "Show earlier rows");
  await page.getByRole("link", { name: "file-1000" }).waitFor();
});
