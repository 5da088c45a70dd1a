import assert from "node:assert/strict";
import { P4 } from "../../mod.ts";
import { sessionTest } from "../support/session.ts";
import { failure, numbered, submit } from "../support/calls.ts";

sessionTest("a spec is fetched, saved, parsed, formatted and deleted", async (t) => {
  const p4 = await t.connect();
  const edits = { Description: "Two\nlines\n", View: ["//depot/a/...", '"//depot/b c/..."'] };
  assert.deepEqual(await p4.saveLabel({ ...await p4.fetchLabel("v1"), ...edits }), ["Label v1 saved."]);
  const label = await p4.fetchLabel("v1");
  assert.deepEqual({ Description: label.Description, View: label.View }, edits);

  const text = await p4.with({ tagged: false }).fetchLabel("v1");
  assert.deepEqual(p4.parseLabel(text), label);
  assert.match(p4.formatLabel(p4.parseLabel(text)), /^# A Perforce Label Specification/);
  assert.deepEqual(p4.parseSpec("label", p4.formatSpec("label", label)), label);
  await p4.saveLabel(text.replace("Two", "Three"));
  assert.match((await p4.fetchLabel("v1")).Description, /Three/);

  await failure(p4.saveLabel({ ...label, Colour: "red" }), "FormError", /Colour/);
  await failure(p4.saveLabel(), "UsageError", /give its spec/);
  assert.deepEqual(await p4.deleteLabel("v1"), ["Label v1 deleted."]);
});

sessionTest("a string stands for a list of one", async (t) => {
  const p4 = await t.connect();
  await p4.saveGroup({ ...await p4.fetchGroup("team"), Users: "dev" });
  assert.deepEqual((await p4.fetchGroup("team")).Users, ["dev"]);
});

sessionTest("input serves one call", async (t) => {
  const p4 = await t.connect();
  p4.input = { ...await p4.fetchJob("bug"), Description: "It breaks" };
  assert.deepEqual(await p4.runJob("-i"), ["Job bug saved."]);
  assert.equal(p4.input, undefined);
  await failure(p4.runJob("-i"), "UsageError", /`input` has none/);
  await failure(p4.runJob("bug"), "UsageError", /editor/);
  assert.equal((await p4.runJobs()).length, 1);
});

sessionTest("a value cannot inject another field", async (t) => {
  const p4 = await t.connect();
  const label = await p4.fetchLabel("v1");
  await p4.saveLabel({ ...label, Description: "x\n\nOptions: locked\n" });
  assert.match((await p4.fetchLabel("v1")).Options, /^unlocked/);
  await failure(p4.saveLabel({ ...label, Owner: "dev\nOptions: locked" }), "FormError", /Owner/);
});

sessionTest("each kind of spec can be iterated", async (t) => {
  const p4 = await t.connect();
  await submit(p4, numbered(1));
  await p4.saveLabel(await p4.fetchLabel("v1"));
  await p4.saveBranch({ ...await p4.fetchBranch("rel"), View: ["//depot/a/... //depot/b/..."] });
  await p4.saveJob({ ...await p4.fetchJob("bug"), Description: "It breaks" });
  await p4.saveGroup({ ...await p4.fetchGroup("team"), Users: ["dev", "ops"] });
  await p4.saveDepot({ ...await p4.fetchDepot("streams"), Type: "stream" });
  await p4.saveStream(await p4.fetchStream("-t", "mainline", "//streams/main"));
  await p4.saveServer(await p4.fetchServer("master"));

  const names = async (specs, field) => (await Array.fromAsync(specs)).map((spec) => spec[field]);
  assert.deepEqual(await names(p4.iterateClients(), "Client"), ["ws"]);
  assert.deepEqual(await names(p4.iterateLabels("-m", 1), "Label"), ["v1"]);
  assert.deepEqual(await names(p4.iterateBranches(), "Branch"), ["rel"]);
  assert.deepEqual(await names(p4.iterateChanges(), "Change"), ["1"]);
  assert.deepEqual(await names(p4.iterateStreams(), "Stream"), ["//streams/main"]);
  assert.deepEqual(await names(p4.iterateJobs(), "Job"), ["bug"]);
  assert.deepEqual(await names(p4.iterateUsers(), "User"), ["dev"]);
  assert.deepEqual(await names(p4.iterateGroups(), "Group"), ["team"]);
  assert.deepEqual(await names(p4.iterateDepots(), "Depot"), ["depot", "streams"]);
  assert.deepEqual(await names(p4.iterateServers(), "ServerID"), ["master"]);
  assert.deepEqual(await names(p4.with({ streams: false }).iterateDepots(), "Depot"), ["depot"]);
});

sessionTest("a changed jobspec is followed", async (t) => {
  const p4 = await t.connect();
  const jobspec = await p4.fetchJobspec();
  await p4.saveJobspec({ ...jobspec, Fields: [...jobspec.Fields, "110 Stage2 word 32 optional"] });
  await p4.saveJob({ ...await p4.fetchJob("bug"), Description: "It breaks", Stage2: "beta" });
  assert.equal((await p4.fetchJob("bug")).Stage2, "beta");
  assert.equal((await p4.runJobs())[0].Stage2, "beta");
  assert.equal(p4.parseJob("Job: x\nStage2: rc\n").Stage2, "rc");
});

sessionTest("a form that a trigger announces is still fetched", async (t) => {
  const p4 = await t.connect();
  await p4.saveTriggers({ Triggers: ['note form-out label "echo Mind the naming rules"'] });
  assert.equal((await (await t.connect()).fetchLabel("v1")).Label, "v1");
});

Deno.test("forms are parsed and formatted without a server", async () => {
  const p4 = new P4();
  assert.deepEqual(p4.parseClient(p4.formatClient({ Client: "a", View: ["//x/... //a/..."] })).View, [
    "//x/... //a/...",
  ]);
  await failure(() => p4.parseSpec("widget", "Name: a"), "FormError", /defineSpec/);
  p4.defineSpec("widget", "Name;code:1;rq;len:32;;Parts;code:2;type:wlist;len:64;;");
  assert.deepEqual(p4.parseWidget("Name: a\nParts:\n\tx\n\ty\n"), { Name: "a", Parts: ["x", "y"] });
});

sessionTest("the jobspec teaches the parser a job's fields", async (t) => {
  const owner = await t.connect(), jobspec = await owner.fetchJobspec();
  const added = ["120 Severity word 8 optional", "121 Steps text 0 optional", "122 Area line 20 default"];
  await owner.saveJobspec({
    ...jobspec,
    Fields: [...jobspec.Fields, ...added],
    Presets: [...jobspec.Presets, "Area all"],
  });
  await owner.fetchJob();
  const form = "Job: new\nSeverity: high\nSteps:\n\tOne # two\n\tThree\n";
  for (const fetch of [(p4) => p4.fetchJobspec(), (p4) => p4.fetchSpec("job")]) {
    const p4 = await t.connect();
    await fetch(p4);
    assert.deepEqual(p4.parseJob(form), { Job: "new", Severity: "high", Steps: "One # two\nThree\n" });
    assert.equal(p4.formatJob(p4.parseJob(form)), owner.formatJob(owner.parseJob(form)));
  }
});

Deno.test("defineSpec refuses what is no definition, and keeps the one that it has", async () => {
  const p4 = new P4({ port: "unused.invalid:1666" });
  for (const garbage of ["garbage", "", "Job: new\n", "Job;Status;User", "[object Object]", "Job;type:colour;;"]) {
    await failure(() => p4.defineSpec("job", garbage), "FormError", /definition is not valid/);
  }
  await failure(() => p4.defineSpec("job", { Fields: [] }), "UsageError", /two strings/);
  assert.deepEqual(p4.parseJob("Status: open"), { Status: "open" });
});
