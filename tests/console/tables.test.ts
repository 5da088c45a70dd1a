// Protections, triggers and the typemap, as rows.
import assert from "node:assert/strict";
import { entriesOf, mergeLines } from "../../console/app/editors/lines.ts";
import { answer, column, filter, press, settled, texts, told, visit } from "./support/console.ts";
import { judgedSteps } from "./support/judged.ts";

const SUPER = "super user admin * //...";
const linesOf = (p4, table) => p4(`${table} -o`).match(/(?<=^\t).*/gm) ?? [];
const protect = (p4, ...lines) => p4("protect -i", `Protections:\n\t${lines.join("\n\t")}\n`);
const row = (page, text) => page.locator(".rows tr").filter({ hasText: text });

async function fillRow(page, cells, action) {
  const dialog = page.getByRole("dialog");
  for (const [label, text] of Object.entries(cells)) await dialog.getByLabel(label, { exact: true }).fill(text);
  await answer(page, action);
}
async function add(page, cells) {
  await press(page, "Add line…");
  await fillRow(page, cells, "Add");
}
async function edit(page, text, cells) {
  await press(row(page, text), "Edit");
  await fillRow(page, cells, "Apply");
}

/** Gives the difference that was shown. `meanwhile` runs while it is. */
async function reviewAndSave(page, meanwhile = () => {}) {
  await press(page, "Review and save…");
  await page.locator("dialog .diff").first().waitFor();
  const shown = {
    removed: await texts(page, "dialog .removed .text"),
    added: await texts(page, "dialog .added .text"),
  };
  meanwhile();
  await answer(page, "Save");
  await settled(page);
  return shown;
}

Deno.test("two edits of a table are both kept, and clash only at the same line", () => {
  const cases = [
    ["abc", "aXbc", "abcY", "aXbcY", false],
    ["abc", "abcX", "abcY", "abcYX", false],
    ["abc", "aXc", "aXc", "aXc", false],
    ["abc", "bc", "ab", "b", false],
    ["abc", "bca", "abYc", "bYca", false],
    ["abc", "aXc", "aYc", "aYXc", true],
    ["abc", "aXc", "ac", "aXc", true],
  ];
  for (const [base, mine, theirs, lines, clashes] of cases) {
    assert.deepEqual(mergeLines([...base], [...mine], [...theirs]), { lines: [...lines], clashes }, mine + theirs);
  }
  const many = Array.from({ length: 1000 }, (_, n) => String(n)), turned = ["0", ...many.slice(1).reverse()];
  const without = (fate) => entriesOf(many, turned).filter((one) => one.fate !== fate).map(({ line }) => line);
  assert.deepEqual([without("added"), without("removed")], [many, turned]);
});

judgedSteps("editing a table", () => {}, {
  async "an empty protections table is shown as empty"(page, { p4 }) {
    assert.match(await visit(page, "#/protect"), /No rows/);
    await press(page, "Start with the usual lines");
    assert.deepEqual(await reviewAndSave(page), { removed: [], added: ["write user * * //...", SUPER] });
    await told(page, "Protections saved.");
    assert.equal(p4("protects -a"), `write user * * //...\n${SUPER}\n`);
  },

  async "keeps the lines that others add before and during the review"(page, { p4 }) {
    const mine = 'read user dev * "-//depot/top secret/..."',
      [first, second] = ["a", "b"].map((name) => `read user ${name} * //...`);
    await add(page, { Access: "read", Name: "dev", Path: "-//depot/top secret/...", Line: "2" });
    protect(p4, first, "write user * * //...", SUPER);
    const shown = await reviewAndSave(page, () => protect(p4, first, "write user * * //...", SUPER, second));
    assert.deepEqual(shown, { removed: [], added: [mine] });
    await told(page, "Not saved. Someone else changed the table while you were reviewing");
    await reviewAndSave(page);
    await told(page, "Protections saved.");
    assert.deepEqual(linesOf(p4, "protect"), [first, "write user * * //...", mine, SUPER, second]);
  },

  async "keeps both versions of a line that two have changed"(page, { p4 }) {
    protect(p4, "read user dev * //...", SUPER);
    await visit(page, "#/overview");
    await visit(page, "#/protect");
    await edit(page, "dev", { Access: "open" });
    protect(p4, "list user dev * //...", SUPER);
    await press(page, "Review and save…");
    await told(page, "Someone else has changed a line that you changed too");
    await settled(page);
    assert.deepEqual(await column(page, "Access"), ["list", "open", "super"]);
    await press(row(page, "list"), "Remove");
    assert.deepEqual(await reviewAndSave(page), {
      removed: ["list user dev * //..."],
      added: ["open user dev * //..."],
    });
    assert.deepEqual(linesOf(p4, "protect"), ["open user dev * //...", SUPER]);
  },

  async "says so if the server drops a comment"(page, { p4 }) {
    await edit(page, "dev", { Comment: "For the port" });
    await reviewAndSave(page);
    const isKept = p4("protect -o").includes("## For the port");
    await told(page, isKept ? /^Protections saved.$/ : /differs from what you sent[^]*## For the port/);
  },

  async "marks the trigger that the server refuses"(page, { p4 }) {
    await visit(page, "#/triggers");
    await add(page, { Name: "one", Type: "change-submit", Path: "//depot/a b/...", Command: 'check "x"' });
    assert.equal(
      await page.getByRole("alert").innerText(),
      "Command cannot hold a double quote. Write %quote% for one.",
    );
    await fillRow(page, { Command: "check %change%" }, "Add");
    await add(page, { Name: "two", Type: "sometimes", Path: "//...", Command: "check" });
    await reviewAndSave(page);
    await told(page, "Not saved. Line 2: Invalid trigger 'sometimes'.");
    assert.deepEqual([await column(page, "Line"), linesOf(p4, "triggers")], [["1 added", "2 refused"], []]);
    await press(page, "Edit line 2");
    await fillRow(page, { Type: "change-commit", Line: "1" }, "Apply");
    await reviewAndSave(page);
    await told(page, /^Triggers saved.$/);
    assert.deepEqual(linesOf(p4, "triggers"), [
      "two change-commit //... check",
      'one change-submit "//depot/a b/..." "check %change%"',
    ]);
  },

  async "finds out about a typemap whose answer was lost, and empties it"(page, { p4, link }) {
    await visit(page, "#/typemap");
    await add(page, { Type: "binary+l", Path: "//....psd" });
    link.catch("//....psd").then((message) => message.deliver(message.drop));
    await reviewAndSave(page);
    await told(page, /^Typemap saved.$/);
    assert.deepEqual(linesOf(p4, "typemap"), ["binary+l //....psd"]);
    await press(page, "Remove");
    await reviewAndSave(page);
    assert.deepEqual(linesOf(p4, "typemap"), []);
  },

  async "edits one of 5,000 lines"(page, { p4 }) {
    const lines = [...Array.from({ length: 4999 }, (_, n) => `read user u${n} * //depot/p${n}/...`), SUPER];
    protect(p4, ...lines);
    await visit(page, "#/protect");
    assert.equal(await filter(page, "u4321 "), "1 of 5,000");
    await edit(page, "u4321", { Access: "write" });
    const changed = lines[4321].replace("read", "write");
    assert.deepEqual(await reviewAndSave(page), { removed: [lines[4321]], added: [changed] });
    assert.deepEqual(linesOf(p4, "protect"), lines.with(4321, changed));
  },

  async "says that it was saved when the save takes the user's own right"(page, { p4 }) {
    await filter(page, "super");
    await edit(page, "admin", { Name: "boss" });
    await reviewAndSave(page);
    await told(page, "Protections saved. You are no longer a super user.");
    assert.match(p4("-u boss protect -o"), /super user boss/);
    assert.match(await visit(page, "#/triggers"), /You do not have the right/);
  },
});
