// The whole client, through a relay, against a real server.
import assert from "node:assert/strict";
import { connect } from "node:net";
import { P4 } from "../../mod.ts";
import { startRelay } from "../../relay/mod.ts";
import { memoryTicketStore } from "../../src/settings/ticket-store.ts";
import { startP4d } from "../../src/testing/p4d.ts";
import { liveTest } from "../support/live.ts";
import { serve } from "../transport/peers.ts";
import { p4dCredentials, startTlsFront } from "../transport/tls-front.ts";

const stores = () => ({ ticketStore: memoryTicketStore(), trustStore: memoryTicketStore() });
const client = (port, more) => new P4({ port, user: "dev", client: "ws", ...stores(), ...more });

liveTest("the first result takes at most two round trips after the upgrade, and later ones one", "p4d", async () => {
  await using p4d = await startP4d();
  await using relay = await startRelay({ port: 0, targets: { main: p4d.port } });
  // What the client sends after it has heard from the relay begins another round trip.
  let asked = 0, answered = 0;
  await using counter = await serve((near) => {
    const far = connect(new URL(relay.url).port, "127.0.0.1").on("error", () => {});
    near.on("data", () => asked = answered + 1).on("close", () => far.destroy()).pipe(far);
    far.on("data", () => answered = asked).pipe(near);
  });
  await using p4 = await client(`ws://${counter.port}/main`).connect();
  await p4.runCounter("change");
  const first = answered;
  assert.ok(first <= 1 + 2, `${first} round trips with the upgrade`);
  for (let i = 0; i < 5; i++) await p4.runCounter("change");
  assert.equal(answered - first, 5);
});

liveTest("a client logs in to a pinned ssl: target, and may pin the key itself", ["p4d", "node"], async () => {
  await using p4d = await startP4d();
  const credentials = await p4dCredentials(), { fingerprint } = credentials;
  await using front = await startTlsFront(credentials, p4d.port);
  await using relay = await startRelay({ port: 0, targets: { main: { port: front.port, fingerprint } } });
  const port = `${relay.url}/main`;

  await using owner = await client(p4d.port).connect();
  await owner.saveUser(await owner.fetchUser());
  await owner.runPassword("", "Correct horse 1");
  for (const pin of [undefined, fingerprint]) {
    await using p4 = await client(port, { password: "Correct horse 1", fingerprint: pin }).connect();
    await p4.runLogin();
    assert.equal((await p4.runLogin("-s"))[0].User, "dev");
  }
  await assert.rejects(async () => {
    await using p4 = await client(port, { fingerprint: Array(20).fill("00").join(":") }).connect();
    await p4.runInfo();
  }, { _tag: "TrustError", message: /not the pinned/ });
});
