// Run as: PORT OPTIONS. Prints what a link to that p4d says, or its error.
import process from "node:process";
import { open, serverVersion } from "./peers.ts";

try {
  const link = await open(process.argv[2], JSON.parse(process.argv[3]));
  console.log(JSON.stringify({ tls: link.tls, address: link.peerAddress, version: await serverVersion(link) }));
  await link.close();
} catch (error) {
  console.log(JSON.stringify({ error: String(error) }));
}
