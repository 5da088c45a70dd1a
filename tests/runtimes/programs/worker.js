// For workerd: each request has a P4 of its own.
import * as p4wire from "p4wire";
import { workerFor } from "./actions.js";
import { checkEncodings, runSuite, same } from "./suite.js";

export default workerFor({
  suite: (settings) => runSuite(p4wire, settings),
  encodings: (settings) => checkEncodings(p4wire, settings),

  async run({ settings, command }) {
    const p4 = await new p4wire.P4(settings).connect();
    return await p4.run(...command).finally(() => p4.disconnect());
  },

  /** More than the sockets' buffers hold, up and down. */
  async transfer(settings) {
    const p4 = await new p4wire.P4({ ...settings, client: "large", cwd: "/large" }).connect();
    const bytes = new Uint8Array(8 << 20);
    for (let at = 0; at < bytes.length; at += 65536) crypto.getRandomValues(bytes.subarray(at, at + 65536));
    await p4.saveClient({ ...await p4.fetchClient(), Root: "/large" });
    await p4.fileSystem.writeFile("/large/large.bin", bytes);
    await p4.runAdd("-t", "binary+F", "large.bin");
    await p4.runSubmit("-d", "Large");
    const [, printed] = await p4.runPrint("large.bin").finally(() => p4.disconnect());
    same([printed.length, printed.findIndex((byte, i) => byte !== bytes[i])], [bytes.length, -1]);
  },
});
