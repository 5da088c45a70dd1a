// A page whose workspace is in OPFS. The test reloads it before each test of the suite.
import * as p4wire from "p4wire";
import { checkEncodings, suite } from "./suite.js";

export async function runTest(name, port) {
  const fileSystem = await p4wire.opfsFileSystem("workspace");
  const ticketStore = p4wire.memoryTicketStore(JSON.parse(sessionStorage.getItem("tickets") ?? "[]"));
  await suite(p4wire, { port, fileSystem, ticketStore })[name]();
  sessionStorage.setItem("tickets", JSON.stringify(await ticketStore.list()));
}

Object.assign(globalThis, { runTest, checkEncodings: (port) => checkEncodings(p4wire, { port }) });
