// The relay, not the page, speaks TLS to an `ssl:` server, so the relay has to be told which key to expect.
import process from "node:process";
import { createInterface } from "node:readline";
import { memoryTicketStore, P4, P4Error } from "../mod.ts";
import type { RelayTarget } from "../relay/mod.ts";

/** Gives an `ssl:` target without a fingerprint the key that `p4 trust` has accepted, or that the user accepts now. */
export async function withTrustedKey(target: RelayTarget, command: string): Promise<RelayTarget> {
  const { port, allowTls10 } = target;
  if (target.fingerprint || !port.startsWith("ssl")) return target;
  const p4 = await new P4({ port, allowTls10 }).connect();

  // A store of its own learns the key, and leaves the user's P4TRUST file as it is.
  const seen = memoryTicketStore();
  await p4.with({ trustStore: seen }).runTrust("-y").finally(() => p4.disconnect());
  const [entry] = await seen.list();
  // Nothing is filed when an authority vouches for the server, and the relay checks that by itself.
  if (!entry) return target;
  const { Host, Ticket: fingerprint } = entry;

  // The file may know the server by its address or by its name.
  const known = (await p4.trustStore.list()).filter((one) => one.Host === Host || port.endsWith(`:${one.Host}`));
  if (known.some(({ Ticket }) => Ticket === fingerprint)) return { ...target, fingerprint };
  const problem = known.length > 0
    ? `The key of ${port} has changed, so someone may be intercepting the connection.`
    : `The key of ${port} is not in your P4TRUST file.`;
  const found = `${problem}\nIts fingerprint is ${fingerprint}.`;
  if (known.length === 0 && await agrees(`${found}\nTrust it while the console runs?`)) {
    return { ...target, fingerprint };
  }
  const advice = `If the server's administrator confirms it, run: ${command} ${port} ${fingerprint}`;
  throw new P4Error("TrustError", `${found}\n${advice}`);
}

/** Without a terminal, the answer is no. */
function agrees(question: string): Promise<boolean> {
  if (!process.stdin.isTTY) return Promise.resolve(false);
  const terminal = createInterface({ input: process.stdin, output: process.stdout });
  return new Promise((resolve) => {
    terminal.on("close", () => resolve(false)).question(`${question} [y/N] `, (answer) => {
      resolve(/^y(es)?$/i.test(answer.trim()));
      terminal.close();
    });
  });
}
