// Run as: PORT OPTIONS. Prints what TLS says about that server, or the error.
import process from "node:process";
import { transportFor } from "../../src/platform/for-port.ts";

const { tunables = {}, ...options } = JSON.parse(process.argv[3]);
try {
  const transport = transportFor(process.argv[2], { ...options, tunable: (name) => tunables[name] });
  const link = await transport.open(new AbortController().signal);
  console.log(JSON.stringify({ tls: link.tls }));
  await link.close();
} catch (error) {
  console.log(JSON.stringify({ error: String(error) }));
}
