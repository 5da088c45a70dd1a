// Drawn calls, views, callbacks, logins, aborts, drops and delays, against a sequential model.
// P4WIRE_DRAWS=100000 npm test -- core/model runs more of them.
import assert from "node:assert/strict";
import process from "node:process";
import fc from "npm:fast-check@4";
import { Logins } from "../../src/core/logins.ts";
import { Queue } from "../../src/core/queue.ts";
import { WaitingList } from "../../src/core/waiting-list.ts";
import { Delivery } from "../../src/protocol/delivery.ts";
import { Pipeline } from "../../src/protocol/pipeline.ts";
import { Results } from "../../src/protocol/results.ts";
import { connectScripted } from "../support/scripted.ts";
import { onVirtualClock } from "../support/virtual-clock.ts";
import { worlds } from "./model/draw.ts";
import { judge } from "./model/judge.ts";
import { play } from "./model/play.ts";

// The code for prompts is loaded on first use, which takes real time.
await using first = await connectScripted(({ ask }) => ask("client-Prompt", { data: "?", confirm: "dm-Sure" }));
await first.with({ input: "yes" }).run("ask");

async function draw(numRuns, more) {
  const met = new Set();
  const property = fc.asyncProperty(worlds, async (world) => {
    for (const kind of judge(world, await onVirtualClock(() => play(world)))) met.add(kind);
  });
  await fc.assert(property, { seed: Number(process.env.P4WIRE_SEED ?? 1), numRuns, ...more });
  return [...met].sort();
}

Deno.test("whatever the durations, calls end as they would one after another", async () => {
  const met = await draw(Number(process.env.P4WIRE_DRAWS ?? 500));
  assert.deepEqual(met, ["ConnectionError", "TimeoutError", "abort", "deadline", "refusal", "value"]);
});

/** Each gives a class, a member, and what takes that member's place. */
const FAULTS = {
  "a call that is sent again goes to the back": [WaitingList, "add", (add) =>
    function (call) {
      add.call(this, call.tried ? Object.assign(call, { order: call.order + 1000 }) : call);
    }],
  "every call may pass a pause": [Delivery, "pause", (get) =>
    function () {
      return get.call(this) && { ...get.call(this), firstNested: 0 };
    }],
  "no call may pass a pause": [Delivery, "pause", () => () => undefined],
  "a login holds no call": [Logins, "of", () => () => undefined],
  "no deadline ever comes": [Queue, "next", (next) =>
    function () {
      const action = next.call(this, -Infinity);
      return this.due = Infinity, action;
    }],
  "a batch's silence is its first read's": [Pipeline, "recall", (recall) =>
    function (how) {
      if (how !== "singly") recall.call(this, how);
    }],
  "a second try keeps the output of the first": [Results, "clear", () =>
    function () {
      this.loginRefusal = undefined;
    }],
};

for (const [name, [Class, member, replace]] of Object.entries(FAULTS)) {
  Deno.test(`the model notices when ${name}`, async () => {
    const sound = Object.getOwnPropertyDescriptor(Class.prototype, member), part = sound.get ? "get" : "value";
    Object.defineProperty(Class.prototype, member, { ...sound, [part]: replace(sound[part]) });
    try {
      await assert.rejects(draw(3000, { endOnFailure: true }), /Property failed/);
    } finally {
      Object.defineProperty(Class.prototype, member, sound);
    }
  });
}
