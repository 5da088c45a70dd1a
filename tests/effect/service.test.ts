import assert from "node:assert/strict";
import * as Deferred from "npm:effect@4/Deferred";
import * as Effect from "npm:effect@4/Effect";
import * as Fiber from "npm:effect@4/Fiber";
import * as Stream from "npm:effect@4/Stream";
import { connect, layer, Perforce } from "../../effect.ts";
import { scriptedServer } from "../support/scripted.ts";
import { sessionTest } from "../support/session.ts";
import { until } from "../transport/peers.ts";
import { numbered, submit } from "../support/calls.ts";

const run = (body) => Effect.runPromise(Effect.scoped(Effect.gen(body)));

sessionTest("the service runs commands, streams and iterates, with tagged errors", async (t) => {
  await submit(await t.connect(), numbered(3));
  const program = Effect.gen(function* () {
    const p4 = yield* Perforce;
    assert.equal((yield* p4.runChanges("-m", 1))[0].change, "1");
    assert.equal((yield* p4.server).unicode, false);
    assert.equal((yield* Stream.runCollect(p4.stream("files", "//..."))).length, 3);
    assert.deepEqual((yield* Stream.runCollect(p4.iterateClients())).map(({ Client }) => Client), ["ws"]);
    const caught = p4.runFiles("//depot/none").pipe(Effect.catchTag("CommandError", (e) => Effect.succeed(e.warnings)));
    const outcome = yield* p4.with({ exceptionLevel: 1 }).execute("files", "//depot/none");
    assert.deepEqual([outcome.output, outcome.warnings], [[], yield* caught]);

    const label = yield* p4.parseSpec("label", yield* p4.formatSpec("label", yield* p4.fetchLabel("v1")));
    assert.deepEqual(yield* p4.saveLabel(label), ["Label v1 saved."]);
    assert.equal((yield* Effect.flip(p4.with({ tagged: "no" }).runInfo()))._tag, "UsageError");
  });
  await Effect.runPromise(Effect.provide(program, layer(t.settings)));
});

sessionTest("fibers with different settings do not disturb each other", (t) =>
  run(function* () {
    const p4 = yield* connect(t.settings);
    const entered = [yield* Deferred.make(), yield* Deferred.make()];
    const fiber = (tagged, i) =>
      Effect.scoped(Effect.gen(function* () {
        yield* p4.whileTagged(tagged);
        yield* Deferred.succeed(entered[i], undefined);
        yield* Deferred.await(entered[1 - i]);
        return [yield* p4.runCounter("change"), yield* p4.runCounter("change")].flat().map((item) => typeof item);
      }));
    const kinds = yield* Effect.forEach([false, true], fiber, { concurrency: 2 });
    assert.deepEqual(kinds, [["string", "string"], ["object", "object"]]);
    yield* Effect.scoped(Effect.andThen(p4.atExceptionLevel(1), p4.runFiles("//depot/none")));
    assert.deepEqual([yield* p4.setting("tagged"), yield* p4.setting("exceptionLevel")], [true, 2]);
  }));

sessionTest("interruption removes a temporary client", async (t) => {
  await submit(await t.connect(), numbered(1));
  await run(function* () {
    const p4 = yield* connect(t.settings), opened = yield* Deferred.make();
    const fiber = yield* Effect.forkChild(Effect.scoped(Effect.gen(function* () {
      const spec = yield* p4.tempClient("temp", "ws");
      yield* p4.runSync();
      yield* p4.runEdit("f0.txt");
      yield* Deferred.succeed(opened, spec);
      yield* Effect.never;
    })));
    const { Root } = yield* Deferred.await(opened);
    assert.equal(yield* p4.setting("client"), "ws");
    yield* Fiber.interrupt(fiber);
    assert.deepEqual((yield* p4.runClients()).map(({ client }) => client), ["ws"]);
    assert.equal(yield* Effect.promise(async () => await t.fileSystem.stat(Root)), undefined);
  });
});

const silentServer = () => scriptedServer(({ command }) => command.func === "user-silent" && new Promise(() => {}));
const heard = (server, count) =>
  Effect.promise(() => until(() => server.received.filter(({ func }) => func === "user-silent").length === count));

Deno.test("interruption releases the connections of a pool", () =>
  run(function* () {
    const transport = silentServer();
    const work = Effect.flatMap(
      connect({ transport, poolSize: 2 }),
      (p4) => Effect.all([p4.run("silent"), Stream.runDrain(p4.stream("silent"))], { concurrency: 2 }),
    );
    const fiber = yield* Effect.forkChild(Effect.scoped(work));
    yield* heard(transport, 2);
    yield* Fiber.interrupt(fiber);
    assert.deepEqual(transport.links, { opened: 2, closed: 2 });
  }));

Deno.test("after an interrupted command the next one works", () =>
  run(function* () {
    const transport = silentServer(), p4 = yield* connect({ transport });
    yield* Effect.raceFirst(p4.run("silent"), heard(transport, 1));
    assert.deepEqual([yield* p4.connected, yield* p4.runInfo()], [true, []]);
  }));
