import assert from "node:assert/strict";
import { clock, sleep } from "../../src/clock.ts";
import { connectScripted } from "../support/scripted.ts";
import { sessionTest } from "../support/session.ts";
import { onVirtualClock } from "../support/virtual-clock.ts";
import { failure, numbered, submit } from "../support/calls.ts";

async function assertGone(p4, spec) {
  assert.deepEqual([p4.client, p4.cwd], ["ws", "/ws"]);
  assert.deepEqual((await p4.runClients()).map(({ client }) => client), ["ws"]);
  assert.deepEqual(await p4.runOpened("-a"), []);
  assert.equal(await p4.fileSystem.stat(spec.Root), undefined);
}

sessionTest("a temporary client syncs and submits, and is then gone", async (t) => {
  const p4 = await t.connect();
  await submit(p4, numbered(1));
  let spec;
  {
    await using temporary = spec = await p4.tempClient("temp", "ws");
    assert.deepEqual([p4.client, p4.cwd], [temporary.Client, temporary.Root]);
    await p4.runSync();
    await p4.runEdit("f0.txt");
    await p4.fileSystem.writeFile(`${p4.cwd}/f0.txt`, "new\n");
    await p4.runSubmit("-d", "Edit");
  }
  await assertGone(p4, spec);
  assert.equal((await p4.runPrint("//depot/f0.txt"))[1], "new\n");
});

sessionTest("the drives of a template without a root become folders", async (t) => {
  const p4 = await t.connect();
  await submit(p4, numbered(2));
  const View = ["//depot/f0.txt //drives/d:/work/f0.txt", '//depot/f1.txt "//drives/E:/my art/f1.txt"'];
  await p4.saveClient({ ...await p4.fetchClient("drives"), Root: "null", View });
  await p4.tempClient("temp", "drives", async ({ Root }, view) => {
    const synced = (await view.runSync()).map(({ clientFile }) => clientFile);
    assert.deepEqual(synced.sort(), [`${Root}/E/my art/f1.txt`, `${Root}/d/work/f0.txt`]);
  });
});

sessionTest("a failure comes through, with open files, a pending change and a locked template", async (t) => {
  const p4 = await t.connect();
  await submit(p4, numbered(2));
  const template = await p4.fetchClient();
  await p4.saveClient({ ...template, Options: template.Options.replace("unlocked", "locked") });
  await p4.saveJob({ ...await p4.fetchJob("bug"), Description: "It breaks" });
  const mine = new RangeError("mine");
  let spec;
  const work = p4.tempClient("temp", "ws", async (temporary) => {
    spec = temporary;
    await p4.runSync();
    await p4.runEdit("f0.txt");
    await p4.saveChange({ ...await p4.fetchChange(), Description: "Pending", Jobs: ["bug"] });
    await p4.runDelete("f1.txt");
    throw mine;
  });
  await assert.rejects(work, (error) => error === mine);
  await assertGone(p4, spec);
  assert.deepEqual(await p4.runChanges("-s", "pending"), []);
});

sessionTest("a shelf outlives its temporary client", async (t) => {
  const p4 = await t.connect();
  await submit(p4, numbered(1));
  const spec = await p4.tempClient("temp", "ws", async (spec) => {
    await p4.runSync();
    await p4.runEdit("f0.txt");
    await p4.runShelve({ ...await p4.fetchChange(), Description: "For review" });
    return spec;
  });
  await assertGone(p4, spec);
  assert.deepEqual((await p4.runChanges("-s", "shelved")).map(({ change, client }) => [change, client]), [["2", "ws"]]);
});

sessionTest("a temporary client is removed after an abort and a lost connection", async (t) => {
  const links = [];
  const transport = { open: async (signal) => links[links.push(await t.settings.transport.open(signal)) - 1] };
  const p4 = await t.connect({ transport });
  await submit(p4, numbered(1));
  const controller = new AbortController(), view = p4.with({ signal: controller.signal });
  let spec;
  const work = view.tempClient("temp", "ws", async (temporary) => {
    spec = temporary;
    await view.runSync();
    await links[0].close();
    controller.abort();
    await view.runEdit("f0.txt");
  });
  await failure(work, "AbortError");
  await assertGone(await p4.connect(), spec);
});

sessionTest("a missing template is named, and nothing is left", async (t) => {
  const p4 = await t.connect();
  await failure(p4.tempClient("temp", "nope"), "CommandError", /nope/);
  await failure(p4.tempClient("../x", "ws"), "UsageError");
  assert.deepEqual([p4.client, await p4.runClients()], ["ws", []]);
});

/** A server that keeps one client, and is silent at the commands that `isSilent` picks. */
function keeping(isSilent) {
  const kept = new Set();
  const p4 = connectScripted(async ({ command, send, ask }) => {
    const words = [
      command.func,
      ...command.names.flatMap((name, i) => name ? [] : new TextDecoder().decode(command.valueAt(i))),
    ];
    if (isSilent(words.join(" "))) return new Promise(() => {});
    const Client = command.text(""), form = { Client, Root: "/", Options: "unlocked" };
    if (words[1] === "-o") return send("client-FstatInfo", kept.has(Client) ? { ...form, Update: "now" } : form);
    if (words[1] === "-i") {
      const input = await ask("client-InputData", { confirm: "dm-Save" });
      await sleep(2000);
      kept.add(/^Client:\s*(\S+)/m.exec(input.text("data"))[1]);
    }
    if (words[1] === "-d") kept.delete(Client);
    send("client-OutputInfo", { data: "Done." });
  });
  return p4.then((p4) => Object.assign(p4, { kept }));
}

Deno.test("cleanup has a deadline, tries a new connection, and names what it leaves", () =>
  onVirtualClock(async () => {
    let silences = 1;
    await using p4 = await keeping((line) => line.includes("client -d") && silences-- > 0);
    await p4.tempClient("temp", "ws", () => {});
    assert.deepEqual([p4.kept.size, clock.now()], [0, 12_000]);
    silences = Infinity;
    await failure(p4.tempClient("temp", "ws", () => {}), "TimeoutError", /client temp_\S+ may have been left behind/);
    const mine = new RangeError("mine");
    await assert.rejects(p4.tempClient("temp", "ws", () => Promise.reject(mine)), (error) => error === mine);
    assert.match(p4.errors[0], /client temp_\S+ may have been left behind/);
  }));

Deno.test("an abort while the client is saved leaves nothing, or says that it cannot know", () =>
  onVirtualClock(async () => {
    for (const silent of [false, true]) {
      await using p4 = await keeping((line) => silent && line.includes("client -i"));
      const controller = new AbortController();
      clock.after(1000, () => controller.abort());
      const error = await failure(p4.with({ signal: controller.signal }).tempClient("temp", "ws"), "AbortError");
      await sleep(5000);
      assert.deepEqual([p4.kept.size, /left behind/.test(error.message)], [0, silent]);
    }
  }));
