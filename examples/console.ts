// `npm run console`: the admin console from its source, on a sample server unless a port is given.
import { runCommand } from "../console/command.ts";
import { buildPage } from "../scripts/build/console-page.mjs";
import { extendSampleDepot } from "./sample/console-depot.ts";
import { SAMPLE_LOGIN } from "./sample/depot.ts";
import { findServer } from "./sample/server.ts";

await runCommand({
  name: "npm run console --",
  page: async () => (await buildPage()).files,
  async sample() {
    const recording = new URL("sample/console.msgpack", import.meta.url);
    const { kind, ...server } = await findServer([], recording, { order: "any" });
    if (kind === "throwaway") await extendSampleDepot(server.target.port);
    return { ...server, login: SAMPLE_LOGIN, isRecording: kind === "recording" };
  },
});
