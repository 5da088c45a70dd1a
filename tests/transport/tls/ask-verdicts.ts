// Run with a file that lists ports and their `ca`. Prints for each echoing server whether it is verified, or the error.
import { readFileSync } from "node:fs";
import process from "node:process";
import { open, readBytes } from "../peers.ts";

async function verdictOn(port: string, ca: string) {
  await using link = await open(port, { ca });
  for (const byte of [1, 2]) {
    await link.write(Uint8Array.of(byte));
    if ((await readBytes(link, 1))[0] !== byte) return "no echo";
  }
  return link.tls!.verified;
}

async function ask([port, ca]: [string, string]) {
  const verdict = await verdictOn(port, ca).catch(String);
  return String(verdict).includes("Deno declined. Try again") ? await verdictOn(port, ca).catch(String) : verdict;
}

const questions: [string, string][] = JSON.parse(readFileSync(process.argv[2], "utf8")), verdicts = [];
while (questions.length > 0) {
  verdicts.push(...await Promise.all(questions.splice(0, 8).map(ask)));
}
console.log(JSON.stringify(verdicts));
