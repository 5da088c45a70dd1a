// Uses a relay as a client in any runtime would. It imports nothing that a browser lacks.
import { transportFor } from "../../src/platform/for-port.ts";
import { sameBytes } from "../../src/wire/bytes.ts";

const open = (port: string) => transportFor(port, { relayToken: "secret" }).open(new AbortController().signal);

/** Sends more than a window to an echo, and tells whether the same bytes came back. */
async function echoes(port: string) {
  const sent = new Uint8Array(new Uint32Array(3 * 1024 * 1024).map((_, i) => i).buffer);
  const link = await open(port);
  const writing = link.write(sent);
  let same = true;
  for (let at = 0; at < sent.length;) {
    const chunk = (await link.read())!;
    same = sameBytes(chunk, sent.subarray(at, at += chunk.length)) && same;
  }
  await writing;
  await link.close();
  return same;
}

async function readToEnd(port: string) {
  const link = await open(port);
  let text = "";
  for (let chunk; (chunk = await link.read());) text += new TextDecoder().decode(chunk);
  await link.close();
  return text;
}

export async function probe(relayUrl: string, tcpPort: string) {
  const failure = (error: Error & { _tag: string }) => `${error._tag}: ${error.message}`;
  return {
    echoes: await echoes(`${relayUrl}/echo`).catch(failure),
    farewell: await readToEnd(`${relayUrl}/farewell`).catch(failure),
    unknown: await readToEnd(`${relayUrl}/other`).catch(failure),
    tcp: await readToEnd(tcpPort).catch(failure),
  };
}
