// For workerd: one P4 serves every request. The test puts its settings in place of SETTINGS.
import { P4 } from "p4wire";
import { workerFor } from "./actions.js";

const p4 = await new P4(SETTINGS).connect();
const never = new Promise(() => {});
const valueOf = ([record]) => record.value ?? record;

/** Starts something that never ends, and answers once it is under way. The runtime then ends the request. */
function abandon(start) {
  return new Promise((resolve, reject) => start(() => (resolve("abandoned"), never)).catch(reject));
}

export default workerFor({
  counter: async (name) => valueOf(await p4.run("counter", name)),

  /** Sets a counter and reads it, with several calls in the queue at once. */
  async setAndGet({ name, value }) {
    const calls = [p4.run("counter", name, value), p4.run("counter", name), p4.run("counter", name)];
    return (await Promise.all(calls)).slice(1).map(valueOf);
  },

  abandonCommand: () => abandon((hang) => p4.with({ handler: { outputStat: hang } }).run("counters")),
  abandonBlock: () => abandon((hang) => p4.whileTagged(false, () => p4.run("counters").then(hang))),
  abandonScope: () => void p4.whileTagged(false),
  isTagged: async () => typeof (await p4.run("counters"))[0] === "object",

  connect: async () => (await p4.connect()).connected(),
  disconnect: () => p4.disconnect(),
});
