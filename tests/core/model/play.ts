// Makes a world's calls on one instance with one connection, and notes what becomes of each.
import { clock, sleep } from "../../../src/clock.ts";
import { client } from "../../protocol/support.ts";
import { CONNECT_TIMEOUT, IDLE_TIMEOUT, USERS } from "./draw.ts";
import { modelServer } from "./server.ts";

export async function play(world) {
  const calls = [], callbacks = [], server = modelServer(world, (id) => calls[id], USERS);

  async function pending(user, name, work) {
    const callback = { user, name, from: clock.now(), to: undefined };
    callbacks.push(callback);
    try {
      return await work(callback);
    } finally {
      callback.to = clock.now();
    }
  }

  const onLoginRequired = (view) =>
    pending(view.user, "login", async () => {
      await sleep(world.login.before);
      if (world.login.fails) throw new Error("No password");
      await view.run("login");
    });
  const p4 = client("model.invalid:1666", {
    transport: server,
    pipeline: world.pipeline,
    connectTimeout: CONNECT_TIMEOUT,
    idleTimeout: IDLE_TIMEOUT,
    onLoginRequired,
  });

  const views = new Map(USERS.map((user) => [user, p4.with({ user })]));

  function make(drawn, user) {
    const { kind, abortAfter } = drawn, id = String(calls.length), controller = new AbortController();
    const open = callbacks.filter((callback) => callback.user === user && callback.to === undefined);
    const writes = kind !== "read" && kind !== "stream";
    const call = { ...drawn, id, user, writes, effects: [], made: clock.now(), during: open.map(({ name }) => name) };
    calls.push(call);
    const callback = () =>
      pending(user, kind, async () => {
        const next = calls[Number(id) + 1];
        await Promise.all(drawn.callback.makes.map((inner) => make(inner, user).ended));
        if (drawn.callback.awaitsNext && next && !next.callback?.awaitsNext) await next.ended;
        await sleep(drawn.callback.takes);
        return "report";
      });
    const view = views.get(user).with({
      signal: abortAfter === undefined ? undefined : controller.signal,
      ...kind === "prompt" && { onPrompt: callback },
      ...kind === "handler" && { handler: { outputStat: callback } },
    });
    if (abortAfter !== undefined) clock.after(abortAfter, () => (call.aborted ??= clock.now(), controller.abort()));
    const streamed = async () => {
      const items = [];
      for await (const item of view.stream("counter", id)) {
        if (items.push(item) && item.value !== undefined) await callback();
      }
      return items;
    };
    const words = kind === "logout" ? ["logout", id] : ["counter", writes ? "n" : [], id];
    call.ended = (kind === "stream" ? streamed() : view.run(words)).then(
      (output) => ({ value: output.at(-1).value, notices: output.length - 1 }),
      (error) => ({ error }),
    ).then((outcome) => Object.assign(call, outcome, { settled: clock.now() }));
    return call;
  }

  await p4.connect();
  for (const drawn of world.calls) {
    if (drawn.gap !== undefined) await sleep(drawn.gap);
    make(drawn, drawn.user);
  }
  for (let i = 0; i < calls.length; i++) await calls[i].ended;
  await Promise.all([p4.disconnect(), p4.disconnect()]);
  return { calls: calls.filter(({ settled }) => settled !== undefined), callbacks, links: server.links };
}
