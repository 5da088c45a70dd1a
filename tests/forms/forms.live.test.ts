import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import fc from "npm:fast-check@4";
import { parseDefinition, type Spec } from "../../src/forms/definition.ts";
import { formatForm } from "../../src/forms/format.ts";
import { specFromFields } from "../../src/forms/from-fields.ts";
import { parseForm } from "../../src/forms/parse.ts";
import { startP4d } from "../../src/testing/p4d.ts";
import { liveTest } from "../support/live.ts";
import { realP4 } from "../support/p4.ts";
import { scratch } from "../support/scratch.ts";
import { definitionOf, trickyText, unlessRefused, visible } from "./support.ts";

/** A real server, whose forms go in and out through the real client. */
async function realForms() {
  const server = await startP4d(), home = scratch();
  const p4 = realP4({ port: server.port, home: home.path });
  return {
    p4,
    home,
    release: server.release,
    async fetch(type: string, ...args: string[]) {
      const { stdout } = await p4(["-Zspecstring", "-ztag", type, "-o", ...args]);
      const entries = `\n${stdout.slice(0, -2)}`.split("\n... ").slice(1);
      const fields = new Map(entries.map((entry) => entry.match(/^(\S+) ?([^]*)/)!.slice(1) as [string, string]));
      const definition = parseDefinition(fields.get("specdef")!);
      return { definition, spec: specFromFields(definition, fields) };
    },
    async [Symbol.asyncDispose]() {
      await server.close();
      home.remove();
    },
  };
}

const Description = "\nTwo\n\n\tindented # not a comment\n# nor this\nOwner: nobody\r\n  spaces  \n";

const JOB_FIELDS = [
  "101 Job word 32 required",
  "102 Status select 10 required",
  "103 User word 32 required",
  "104 Date date 20 always",
  "105 Description text 0 required",
  "106 Field1 word 32 optional",
  "107 Field2 line 80 optional",
  "108 Notes bulk 0 optional",
];

/** In an order in which each finds what it needs. */
const CASES: { type: string; args?: string[]; since?: string; changes: Spec }[] = [
  {
    type: "client",
    changes: {
      Description,
      AltRoots: ["/one", "/two words"],
      View: ["//depot/... //ws/...", '"-//depot/a b/..." "//ws/a b/..."', "+//depot/x/*.c //ws/y/*.c"],
    },
  },
  { type: "branch", args: ["b"], changes: { Description, View: ['"//depot/a b/..." //depot/c/...'] } },
  { type: "label", args: ["l"], changes: { Description, Revision: '"#head"' } },
  { type: "depot", args: ["s"], changes: { Description, Type: "stream" } },
  { type: "stream", args: ["-t", "mainline", "//s/main"], changes: { Description, Ignored: [".o", '"/a b/..."'] } },
  { type: "group", args: ["g"], changes: { Timeout: "3600", Users: ["ada", "dev"] } },
  { type: "user", changes: { FullName: 'Dev "É #1" Example', Reviews: ["//depot/..."] } },
  { type: "jobspec", changes: { Fields: JOB_FIELDS } },
  { type: "spec", args: ["job"], changes: { Comments: "# A job.\n#\n" } },
  { type: "job", args: ["j"], changes: { Description, Field1: "one", Field2: "two words", Notes: "a\nb\n" } },
  { type: "server", args: ["main"], changes: { Description, Address: "127.0.0.1:1" } },
  { type: "remote", args: ["r"], since: "2015.1", changes: { Description, DepotMap: ["//depot/... //depot/a/..."] } },
  {
    type: "ldap",
    args: ["dir"],
    since: "2014.2",
    changes: { Host: "127.0.0.1", Port: "1", BindMethod: "simple", SimplePattern: "uid=%user%, dc=example" },
  },
  { type: "typemap", changes: { TypeMap: ["binary+l //....psd", 'text "//depot/a b/..."'] } },
  {
    type: "triggers",
    changes: { Triggers: ['a change-submit //x/... "true #1"', 'b change-submit //y/... "a b\n\tc"'] },
  },
  { type: "protect", changes: { Protections: ["super user dev * //...", 'read group g * "-//depot/a b/..."'] } },
];

const pick = (spec: Spec, names: string[]) => Object.fromEntries(names.map((name) => [name, spec[name]]));

function requiredFields(type: string): string[] {
  const source = readFileSync(new URL("../../src/forms/spec-types.ts", import.meta.url), "utf8");
  const name = source.match(new RegExp(`^  ${type}: (\\w+);`, "m"))![1];
  return source.split(`interface ${name} `)[1].split("\n}")[0].match(/(?<=^ {2})\w+(?=:)/gm) ?? [];
}

liveTest("every type of form goes to a real server and comes back", ["p4d", "p4"], async (t) => {
  await using forms = await realForms();

  async function check(type: string, args: string[], changes: Spec) {
    const { definition, spec } = await forms.fetch(type, ...args);
    for (const [name, value] of Object.entries(changes)) assert.deepEqual(spec[name], value, name);
    for (const name of requiredFields(type)) assert.ok(name in spec, `${name} is declared as required`);

    // The server's text leaves out some fields that its tagged output has.
    const text = (await forms.p4([type, "-o", ...args])).stdout, parsed = parseForm(definition, text);
    assert.deepEqual(parsed, pick(spec, Object.keys(parsed)));
    assert.deepEqual(pick(parsed, Object.keys(changes)), changes);
    assert.ok(text.startsWith(parsed.comment as string));
    if (type !== "change") assert.equal(`${formatForm(definition, parsed)}\n`, text);

    if (type !== "job") {
      for (const { name, kind } of definition.fields) {
        const builtin = definitionOf(type).find(name);
        assert.deepEqual([builtin?.name, builtin?.kind], [name, kind]);
      }
    }
    return formatForm(definition, spec);
  }

  for (const { type, args = [], since = "", changes } of CASES) {
    if (forms.release < since) continue;
    await t.step(type, async () => {
      const save = (input: string) => forms.p4([type, "-i", ...type === "spec" ? args : []], { input });
      const { definition, spec } = await forms.fetch(type, ...args);
      for (const name of requiredFields(type)) assert.ok(name in spec, `${name} is declared as required`);
      await save(formatForm(definition, { ...spec, ...changes }));
      await save(await check(type, args, changes));
    });
  }

  await t.step("change", async () => {
    await forms.p4(["add", forms.home.write("a file.txt", "text\n")]);
    const { definition, spec } = await forms.fetch("change");
    await forms.p4(["change", "-i"], { input: formatForm(definition, { ...spec, Description, Jobs: ["j"] }) });
    const input = await check("change", ["1"], { Description, Jobs: ["j"], Files: ["//depot/a file.txt"] });
    await forms.p4(["change", "-i"], { input });
  });
});

liveTest("a text that is indented with spaces is read as a real server reads it", ["p4d", "p4"], async () => {
  await using forms = await realForms();
  for (const text of ["    a\n      b\n", "\ta\n    b\n", " \ta\n\t b\n  \n  c\n"]) {
    const input = `Label: l\nDescription:\n${text}`;
    await forms.p4(["label", "-i"], { input });
    const { definition, spec } = await forms.fetch("label", "l");
    assert.equal(parseForm(definition, input).Description, spec.Description);
  }
});

liveTest("a real server reads each accepted value whole, and no other field from it", ["p4d", "p4"], async () => {
  await using forms = await realForms();
  const client = definitionOf("client");
  const samples = fc.sample(trickyText, { seed: 1, numRuns: 400 }).filter(visible);
  const accepted = (name: string) =>
    samples.filter((text) => unlessRefused(() => formatForm(client, { [name]: text })));
  // A server before 2016.1 does not keep comments.
  const roots = accepted("Root"), items = accepted("AltRoots").filter((text) => !text.includes(" ##"));
  for (let i = 0; i < 25; i++) {
    const values = { Description: samples[i], Root: roots[i], AltRoots: [items[i], items[i + 25]] };
    const input = formatForm(client, { Client: "ws", ...values, View: ['"//depot/..." "//ws/..."'] });
    await forms.p4(["client", "-i"], { input });
    const { spec } = await forms.fetch("client");
    assert.equal(spec.Host, undefined);
    assert.deepEqual(spec.View, ["//depot/... //ws/..."]);
    assert.deepEqual(pick(spec, Object.keys(values)), pick(parseForm(client, input), Object.keys(values)));
    for (const [name, value] of Object.entries(values)) assert.equal(visible(spec[name]), visible(value));
  }
});
