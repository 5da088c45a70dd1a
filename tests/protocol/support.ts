import { memoryFileSystem, memoryTicketStore, P4, type P4Options } from "../../mod.ts";

export const PASSWORD = "Correct horse 1";

/** A client that shares nothing with this machine's own Perforce settings. */
export function client(port: string, more: P4Options = {}): P4 {
  const stores = { ticketStore: memoryTicketStore(), trustStore: memoryTicketStore(), fileSystem: memoryFileSystem() };
  return new P4({ port, user: "dev", client: "ws", host: "box", cwd: "/", ...stores, ...more });
}

/** Makes the user "dev", with a password. */
export async function addUser(port: string, more: P4Options = {}): Promise<void> {
  await using p4 = await client(port, more).connect();
  await p4.saveUser(await p4.fetchUser());
  await p4.runPassword("", PASSWORD);
}
