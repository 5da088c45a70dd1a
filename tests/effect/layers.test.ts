import assert from "node:assert/strict";
import * as Config from "npm:effect@4/Config";
import * as ConfigProvider from "npm:effect@4/ConfigProvider";
import * as Effect from "npm:effect@4/Effect";
import * as Layer from "npm:effect@4/Layer";
import * as Stream from "npm:effect@4/Stream";
import * as Tracer from "npm:effect@4/Tracer";
import * as p4wire from "../../effect.ts";
import { failure, submit } from "../support/calls.ts";
import { scriptedServer } from "../support/scripted.ts";
import { sessionTest } from "../support/session.ts";

const { connect, layer, layerConfig, memoryTicketStore, Perforce } = p4wire;
const PASSWORD = "Correct-Horse-1";
const run = (body) => Effect.runPromise(Effect.scoped(Effect.gen(body)));

sessionTest("the transport, the file system and the ticket store can be layers", async (t) => {
  const { transport, fileSystem, ticketStore, ...names } = t.settings;
  const parts = Layer.mergeAll(
    Layer.succeed(p4wire.PerforceTransport, transport),
    Layer.succeed(p4wire.PerforceFileSystem, fileSystem),
    Layer.succeed(p4wire.PerforceTicketStore, ticketStore),
  );
  await submit(await t.connect(), { a: "1\n" });
  await fileSystem.remove("/ws/a");
  const program = Effect.gen(function* () {
    const p4 = yield* Perforce;
    yield* p4.runSync("-f");
    yield* p4.runPassword("", PASSWORD);
    yield* p4.runLogin();
  });
  await Effect.runPromise(Effect.provide(program, Layer.provide(layer(names), parts)));
  assert.deepEqual([await fileSystem.readTextFile("/ws/a"), (await ticketStore.list()).length], ["1\n", 1]);
});

Deno.test("settings can come from Config, and a missing one fails as a ConfigError", async () => {
  const transport = scriptedServer(() => {}), port = "scripted.invalid:1666";
  const read = Effect.flatMap(Perforce, (p4) => Effect.all([p4.setting("user"), p4.setting("password")]));
  const readWith = (config, values) =>
    Effect.provide(read, Layer.provide(layerConfig(config), ConfigProvider.layer(ConfigProvider.fromUnknown(values))));
  const fields = { user: Config.String("WHO"), password: Config.Redacted("SECRET") };
  const whole = Config.map(Config.all(fields), (settings) => ({ ...settings, transport, port }));
  for (const config of [{ ...fields, transport, port }, whole]) {
    assert.deepEqual(await Effect.runPromise(readWith(config, { WHO: "ada", SECRET: "s" })), ["ada", "s"]);
    assert.equal((await Effect.runPromise(Effect.flip(readWith(config, {}))))._tag, "ConfigError");
  }
});

sessionTest("each command is a span, without secrets", async (t) => {
  const spans = [];
  const tracer = Tracer.make({ span: (options) => spans[spans.push(new Tracer.NativeSpan(options)) - 1] });
  const program = Effect.gen(function* () {
    const p4 = yield* connect(t.settings);
    yield* p4.saveUser({ User: "dev", Email: "dev@box", FullName: "dev", Password: PASSWORD });
    yield* Effect.flip(p4.with({ password: PASSWORD }).runPasswd("-O", "wrong", "-P", PASSWORD));
    yield* p4.with({ password: PASSWORD }).runLogin("-p");
  });
  await Effect.runPromise(program.pipe(Effect.scoped, Effect.withSpan("parent"), Effect.withTracer(tracer)));
  const [parent, ...commands] = spans;
  assert.deepEqual(commands.map(({ name, status }) => [name, status.exit._tag]), [
    ["p4 user", "Success"],
    ["p4 passwd", "Failure"],
    ["p4 login", "Success"],
  ]);
  assert.ok(commands.every((span) => span.parent.value === parent && span.attributes.get("p4.user") === "dev"));
  const shown = Deno.inspect(spans, { depth: 12, strAbbreviateSize: Infinity });
  assert.doesNotMatch(shown, new RegExp(`${PASSWORD}|["'][0-9A-F]{32}["']`));
});

sessionTest("the service has downloads, a login on demand, and identities of its own for views", async (t) => {
  const owner = await t.connect({ ticketStore: memoryTicketStore() });
  await submit(owner, { a: "1\n" });
  await owner.runPassword("", PASSWORD);
  let logins = 0;
  const onLoginRequired = (view) => (logins++, view.with({ input: PASSWORD }).runLogin());
  await run(function* () {
    const p4 = yield* connect({ ...t.settings, onLoginRequired });
    const [[{ change }], files] = yield* Effect.all([
      p4.records("changes"),
      Stream.runCollect(p4.streamRecords("files", "//...")),
    ], { concurrency: 2 });
    const file = yield* p4.download("//depot/a");
    assert.deepEqual([change, files[0].rev, yield* Effect.promise(file.text), logins], [1, 1, "1\n", 1]);

    const stranger = { user: "dev", ticketStore: memoryTicketStore(), onLoginRequired: null };
    const refused = (p4) => Effect.map(Effect.flip(p4.runCounters()), (error) => error.needsLogin);
    assert.equal(yield* refused(p4.with(stranger)), true);
    assert.equal(yield* Effect.scoped(Effect.andThen(p4.using(stranger), refused(p4))), true);
    assert.deepEqual([yield* p4.with(stranger).setting("password"), (yield* p4.setting("password")).length], ["", 32]);
  });
});

Deno.test("a download ends with its scope", async () => {
  const transport = scriptedServer(({ send }) => (send("client-FstatInfo", { action: "add" }), new Promise(() => {})));
  const file = await run(function* () {
    return yield* (yield* connect({ transport })).download("//depot/a");
  });
  assert.deepEqual(transport.links, { opened: 1, closed: 1 });
  await failure(file.bytes(), "AbortError", /before it was read/);
});
