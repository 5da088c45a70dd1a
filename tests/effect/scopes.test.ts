// These lean on how a fiber is given its context, which is Effect's own affair. They show when that changes.
import assert from "node:assert/strict";
import * as Deferred from "npm:effect@4/Deferred";
import * as Effect from "npm:effect@4/Effect";
import * as Fiber from "npm:effect@4/Fiber";
import { connect } from "../../effect.ts";
import { numbered, submit } from "../support/calls.ts";
import { scriptedServer } from "../support/scripted.ts";
import { sessionTest } from "../support/session.ts";

const run = (settings, body) =>
  Effect.runPromise(Effect.scoped(Effect.flatMap(connect(settings), Effect.fnUntraced(body))));
const scripted = (body) => run({ transport: scriptedServer(() => {}), client: "real" }, body);

const WRAPPERS = {
  "Effect.fn": (effect) => Effect.fn("named")(() => effect)(),
  "withSpan": Effect.withSpan("span"),
  "retry": Effect.retry({ times: 2 }),
  "annotateLogs": Effect.annotateLogs("key", "value"),
  "all of them": (effect) => Object.values(WRAPPERS).slice(0, -1).reduce((inner, wrap) => wrap(inner), effect),
};

for (const [name, wrap] of Object.entries(WRAPPERS)) {
  Deno.test(`a setting that is made inside ${name} holds until its scope closes`, () =>
    scripted(function* (p4) {
      const seen = yield* Effect.scoped(Effect.gen(function* () {
        yield* wrap(p4.using({ client: "outer" }));
        const inner = yield* Effect.scoped(Effect.andThen(wrap(p4.using({ client: "inner" })), p4.setting("client")));
        return [inner, yield* p4.setting("client"), yield* Effect.timeout(p4.setting("client"), "1 hour")];
      }));
      assert.deepEqual([...seen, yield* p4.setting("client")], ["inner", "outer", "outer", "real"]);
    }));
}

Deno.test("a child has a setting until the scope closes, and an older sibling never", () =>
  scripted(function* (p4) {
    const [made, closed] = [yield* Deferred.make(), yield* Deferred.make()];
    const after = (signal) => Effect.forkChild(Effect.andThen(Deferred.await(signal), p4.setting("client")));
    const sibling = yield* after(made);
    const late = yield* Effect.scoped(Effect.gen(function* () {
      yield* p4.using({ client: "scoped" });
      const child = yield* after(made);
      yield* Deferred.succeed(made, undefined);
      assert.deepEqual([yield* Fiber.join(child), yield* Fiber.join(sibling)], ["scoped", "real"]);
      return yield* after(closed);
    }));
    yield* Deferred.succeed(closed, undefined);
    assert.equal(yield* Fiber.join(late), "real");
  }));

Deno.test("a block hands over a view, applies to its own effect, and leaves the scope alone", () =>
  scripted(function* (p4) {
    let released = false;
    const inside = yield* p4.whileTagged(false, (view) =>
      Effect.andThen(
        Effect.addFinalizer(() => Effect.sync(() => released = true)),
        Effect.all([view.setting("tagged"), p4.setting("tagged")], { concurrency: 2 }),
      ));
    assert.deepEqual([inside, released, yield* p4.setting("tagged")], [[false, false], false, true]);
    assert.equal(yield* p4.atExceptionLevel(0, (view) => view.setting("exceptionLevel")), 0);
    assert.equal((yield* p4.parseLabel(yield* p4.formatLabel({ Label: "v1" }))).Label, "v1");
  }));

sessionTest("a temporary client's block works inside a timeout, and the scoped form inside a span", async (t) => {
  await submit(await t.connect(), numbered(1));
  await run(t.settings, function* (p4) {
    const syncsTo = (p4, { Root }) => Effect.map(p4.runSync(), ([{ clientFile }]) => clientFile.startsWith(Root));
    const inBlock = p4.tempClient("temp", "ws", (spec, view) => syncsTo(view, spec)).pipe(Effect.timeout("1 hour"));
    const inSpan = Effect.flatMap(Effect.withSpan(p4.tempClient("temp", "ws"), "span"), (spec) => syncsTo(p4, spec));
    assert.deepEqual([yield* inBlock, yield* Effect.scoped(inSpan)], [true, true]);
    assert.deepEqual((yield* p4.runClients()).map(({ client }) => client), ["ws"]);
  });
});
