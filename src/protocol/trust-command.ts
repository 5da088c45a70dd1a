// `p4 trust` runs on the client alone.
import { decodeUtf8 } from "../wire/bytes.ts";
import type { Command } from "./command.ts";
import { CURRENT_KEY, describeDistrust, NEXT_KEY, standingOf, trustAddresses } from "./trust.ts";

const USAGE = "Usage: trust [ -l | -y | -n | -d | -i fingerprint ] [ -f ] [ -r ]";

interface TrustFlags {
  letters: Set<string>;
  install: string | undefined;
}

function parseFlags(args: readonly (string | Uint8Array)[]): TrustFlags | undefined {
  const words = args.map((arg) => typeof arg === "string" ? arg : decodeUtf8(arg));
  const flags: TrustFlags = { letters: new Set(), install: undefined };
  for (let word; (word = words.shift()) !== undefined;) {
    const [, letters, install] = /^-([hlyndfr]*)(i.*)?$/.exec(word) ?? [];
    if (!letters && !install) return undefined;
    for (const letter of letters + (install ? "i" : "")) flags.letters.add(letter);
    if (install) flags.install = install.slice(1) || words.shift();
  }
  const modes = [..."hlyndi"].filter((letter) => flags.letters.has(letter));
  return modes.length > 1 || (flags.letters.has("i") && !flags.install) ? undefined : flags;
}

export async function runTrust(command: Command): Promise<void> {
  const { settings, connection } = command;
  const { link } = connection.channel;
  const say = (text: string) => command.results.content("outputText", text);
  const flags = parseFlags(command.request.args);
  if (!flags) return command.complain(USAGE);
  const { letters, install } = flags;
  if (letters.has("h")) return command.notify(USAGE, 0);
  if (!link.tls) return command.notify("Only SSL connections require trust", 0);

  const User = letters.has("r") ? NEXT_KEY : CURRENT_KEY;
  if (letters.has("l")) {
    const entries = (await settings.trustStore.list()).filter((entry) => entry.User === User);
    return say(entries.map((entry) => `${entry.Host} ${entry.Ticket}\n`).join(""));
  }

  const addresses = trustAddresses(link, settings), [address] = addresses;
  const server = `'${settings.port}' (${address})`, { fingerprint } = link.tls;
  const add = async (key: string) => {
    await settings.trustStore.set({ Host: address, User, Ticket: key });
    say(`Added trust for P4PORT ${server}\n`);
  };
  connection.trustedUnder = undefined;
  if (letters.has("d")) {
    for (const host of addresses) await settings.trustStore.delete(host, User);
    return say(`Removed trust for P4PORT ${server}\n`);
  }
  if (install !== undefined) {
    const pairs = install.replaceAll(":", "").toUpperCase().match(/^[0-9A-F]{40}$/)?.[0].match(/../g);
    return pairs ? await add(pairs.join(":")) : command.complain(`"${install}" is not 20 pairs of hex digits.`);
  }

  const standing = await standingOf(link, link.tls, settings);
  if (standing === "trusted") return say("Trust already established.\n");
  const warning = describeDistrust(standing, address, fingerprint);
  if (standing === "changed" && !letters.has("f")) return command.complain(warning);
  say(
    `The fingerprint of the server of your P4PORT setting\n${server} is not known.\n` +
      `That fingerprint is ${fingerprint}\n`,
  );
  if (letters.has("n")) return;
  const answer = letters.has("y") ? "yes" : await command.answerTo(`Trust the key ${fingerprint} (yes/no)? `, false);
  if (answer === "y" || answer === "yes") await add(fingerprint);
  else command.complain(warning);
}
