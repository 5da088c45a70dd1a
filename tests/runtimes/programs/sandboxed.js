// What runs inside a sandbox, bundled into one script.
import * as p4wire from "p4wire";
import * as testing from "p4wire/testing";
import { runSuite } from "./suite.js";

const { P4, diskFileSystem } = p4wire;

async function failureOf(step) {
  try {
    await step();
  } catch (error) {
    return `${error._tag}: ${error.message}`;
  }
}

globalThis.sandboxed = {
  suite: (port) => runSuite(p4wire, { port }).then(String),
  os: () => P4.OS,
  connect: (port) => failureOf(() => new P4({ port }).connect()),
  disk: () => failureOf(diskFileSystem),
  p4d: () => failureOf(testing.startP4d),
  async record(port) {
    const infoThrough = async (transport) => {
      const p4 = await new P4({ port, transport, user: "dev" }).connect();
      return (await p4.runInfo().finally(() => p4.disconnect()))[0].serverVersion;
    };
    const recorder = testing.record(port);
    return `${await infoThrough(recorder)}\n${await infoThrough(testing.replay(recorder.save()))}`;
  },
};
