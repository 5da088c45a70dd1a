import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { converterFor, recordFromNotice } from "../../src/results/typed-records.ts";
import { ALIASES, TABLE } from "../../src/results/field-table.ts";
import { encodeUtf8 } from "../../src/wire/bytes.ts";

const convert = (line, record) => converterFor(line.split(" ")[0], line.split(" ").slice(1))(record);

for (
  const [command, field, text, value] of [
    ["opened", "change", "default", "default"],
    ["opened", "change", "12", 12],
    ["opened", "haveRev", "none", 0],
    ["integrated", "startFromRev", "#none", 0],
    ["integrated", "endFromRev", "#3", 3],
    ["sizes", "fileSize", "9007199254740991", Number.MAX_SAFE_INTEGER],
    ["groups", "timeout", "-1", -1],
    ["groups", "isOwner", "0", false],
    ["streams", "firmerThanParent", "n/a", false],
    ["streams", "changeFlowsToParent", "true", true],
    ["files", "time", "0", new Date(0)],
    ["info", "serverDate", "2024/05/17 09:30:00 -0700 PDT", new Date("2024-05-17T16:30:00Z")],
    ["info", "serverDate", "2026/01/02 08:00:00 +0530 India Standard Time", new Date("2026-01-02T02:30:00Z")],
    ["info", "serverCertExpires", "Mar  5 06:07:35 2028 GMT", new Date("2028-03-05T06:07:35Z")],
    ["info", "serverUptime", "126:03:59", 453_839],
    ["info", "unloadSupport", "disabled", false],
    ["counter", "value", "007", "007"],
    ["changes", "desc", "42", "42"],
    ["changes", "fieldOfANewerServer", "42", "42"],
    ["changes", "time", "yesterday", "yesterday"],
    ["changes", "change", "", ""],
    ["filelog", "erev", [null, ["#2", "#none"]], [null, [2, 0]]],
    ["fstat", "otherChange", ["default", "7"], ["default", 7]],
    ["fstat", "headRev", encodeUtf8("3"), 3],
    ["no-such-command", "change", "1", "1"],
    ["constructor", "change", "1", "1"],
  ]
) {
  Deno.test(`${command} gives ${field} ${JSON.stringify(text)} as ${JSON.stringify(value)}`, () => {
    assert.deepEqual(convert(command, { [field]: text })[field], value);
  });
}

Deno.test("a flag that was not sent is false, unless -T left it out", () => {
  assert.equal(convert("fstat //...", {}).isMapped, false);
  for (const flags of ["-T headRev,ourLock", "-TheadRev,ourLock", "-rT ourLock"]) {
    assert.deepEqual(convert(`fstat ${flags} //...`, { headRev: "1" }), { headRev: 1, ourLock: false });
  }
});

Deno.test("records never share a list", () => {
  const convert = converterFor("describe", []);
  assert.notEqual(convert({}).depotFile, convert({}).depotFile);
});

Deno.test("only a notice that a change was saved or deleted is a record", () => {
  const dict = { change: "Change 12" };
  assert.deepEqual(recordFromNotice("changelist", { msgid: 6344, dict }), { change: "12", action: "created" });
  assert.equal(recordFromNotice("submit", { msgid: 6344, dict }), undefined);
  assert.equal(recordFromNotice("change", { msgid: 6346, dict }), undefined);
});

Deno.test("the manual lists the commands that are typed", () => {
  const page = readFileSync(new URL("../../docs/records.md", import.meta.url), "utf8");
  const listed = page.split("## Commands")[1].trim().split("\n\n")[0].match(/(?<=`)\w+(?=`)/g);
  assert.deepEqual(listed.sort(), Object.keys({ ...TABLE, ...ALIASES }).sort());
});

Deno.test("records share nothing that can be changed, and a change to one does not reach the next", () => {
  const convert = converterFor("fstat", []), sent = () => ({ headTime: "60", headRev: "1", otherChange: ["7"] });
  const first = convert(sent()), expected = structuredClone(first);
  Object.assign(first, { headRev: 2 }).headTime.setTime(0);
  first.otherChange.push(8);
  assert.deepEqual(convert(sent()), expected);
  assert.deepEqual(convert({ headRev: "3", headTime: "60" }).headRev, 3);
  assert.deepEqual(convert({ ...sent(), headTime: "soon" }), { ...expected, headTime: "soon" });
  assert.deepEqual([convert(sent()), expected.headTime], [expected, new Date(60_000)]);
});
