// Each end of the relay protocol, against the other end as it was released.
import assert from "node:assert/strict";
import { startRelay } from "../../relay/mod.ts";
import { transportFor } from "../../src/platform/for-port.ts";
import { sameBytes } from "../../src/wire/bytes.ts";
import { checkSilence } from "../relay/silence.ts";
import { echo, MIB, pattern, readBytes, serve } from "../transport/peers.ts";
import { releasedCheckout, releasedTest } from "./support.ts";

releasedTest("new and released ends of a relayed link understand each other", [], async (t) => {
  using released = await releasedCheckout();
  const old = { ...await released.import("relay/mod.ts"), ...await released.import("src/transport/for-port.ts") };
  const pairs = {
    "a new client, a released relay": [transportFor, old.startRelay],
    "a released client, a new relay": [old.transportFor, startRelay],
  };
  for (const [name, [transport, start]] of Object.entries(pairs)) {
    await t.step(name, async () => {
      await using server = await serve(echo);
      await using relay = await start({ port: 0, targets: { main: server.port }, token: "secret" });
      const link = await transport(`${relay.url}/main`, { relayToken: "secret" }).open(new AbortController().signal);
      const sent = pattern(10 * MIB);
      const [received] = await Promise.all([readBytes(link, sent.length), link.write(sent)]);
      assert.ok(sameBytes(received, sent));
      await link.close();
    });
  }
});

releasedTest("through a released relay, slow links last, and Node notices a silent one", "node", async () => {
  using released = await releasedCheckout();
  await checkSilence((await released.import("relay/mod.ts")).startRelay, false);
});
