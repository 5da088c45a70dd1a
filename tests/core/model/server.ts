// A server whose timing and faults are drawn. As p4d does, it holds back its answers while more requests wait.
import { clock, sleep } from "../../../src/clock.ts";
import { FrameReader } from "../../../src/wire/frame-reader.ts";
import { FrameWriter } from "../../../src/wire/frame-writer.ts";

const EXPIRED = { code0: 3 * 2 ** 28 + 7480, fmt0: "Your session has expired." };
const NOTICE = { code0: 2 ** 28 + (13 << 10) + 602, fmt0: "Upgrade on Friday." };

/** Each user has one value. A request names its call, whose `effects` note each time that it took effect. */
export function modelServer(world, callOf, users) {
  const values = new Map(), loggedIn = new Set(world.loggedIn ? users : []), links = { opened: 0, closed: 0 };
  let effects = 0, requests = 0;

  async function open(signal) {
    await sleep(world.opens);
    signal.throwIfAborted();
    links.opened++;
    const reader = new FrameReader(), writer = new FrameWriter(), inbox = [], outbox = [];
    let closed = false, wakeServer, wakeClient;
    const send = (func, fields = {}) => writer.fields(fields).end(func);
    const toClient = (bytes) => (outbox.push(bytes), wakeClient?.());
    const receive = async () => {
      if (inbox.length === 0 && writer.size > 0) toClient(writer.take());
      while (inbox.length === 0) await new Promise((resolve) => wakeServer = resolve);
      return inbox.shift();
    };

    async function serve(request) {
      // A client that goes round in circles must come to an end too.
      if (++requests > 1000) return false;
      const user = request.text("user");
      if (request.func === "user-login") {
        await sleep(world.login.takes);
        if (!closed) loggedIn.add(user);
        return send("client-FstatInfo", { user }), true;
      }
      const call = callOf(request.text(""));
      if (call.notice) send("client-Message", NOTICE);
      if (!loggedIn.has(user)) return send("client-Message", EXPIRED), true;
      if (call.kind === "prompt") send("client-Prompt", { data: "Sure? ", confirm: "dm-Sure" }), await receive();
      if (call.takes > 0) await sleep(call.takes);
      if (closed || call.fault === "silence") return false;
      if (call.fault !== "drop before") {
        if (call.kind === "logout") loggedIn.delete(user);
        else if (call.writes) values.set(user, call.id);
        call.effects.push({ number: effects++, time: clock.now() });
      }
      if (call.fault) return toClient(null), false;
      send("client-FstatInfo", { value: values.get(user) ?? "" });
      if (call.kind !== "handler" && call.kind !== "stream") return true;
      // The command outlasts its first record, so that the caller's code can pause it.
      toClient(writer.take());
      return await sleep(5), true;
    }

    (async () => {
      await receive();
      send("protocol", { xfiles: 20, server: 3, server2: 59 });
      for (let request; (request = await receive()).func !== "release2" && await serve(request);) send("release");
    })();

    return {
      async read() {
        while (outbox.length === 0) await new Promise((resolve) => wakeClient = resolve);
        return outbox.shift();
      },
      write(bytes) {
        reader.push(bytes);
        for (let message; (message = reader.next()?.retain());) inbox.push(message);
        clock.soon(() => wakeServer?.());
      },
      close() {
        if (!closed) links.closed++;
        closed = true;
        toClient(null);
      },
    };
  }
  return { open, links };
}
