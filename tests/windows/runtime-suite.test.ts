import { assertPassed, onEachServer } from "../runtimes/support.ts";
import { windowsTest } from "./wine.ts";

for (const [way, port] of [["over TCP", "TCP_PORT"], ["through the relay", "RELAY_PORT"]] as const) {
  windowsTest(`the package passes the suite in Windows' Node, ${way}`, [], async (windows) => {
    await onEachServer(async (ports) => assertPassed(await windows.node("process.js", ports[port])));
  });
}
