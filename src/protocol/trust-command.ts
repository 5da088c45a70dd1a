// `p4 trust` runs on the client alone.
import type { ServerIdentity } from "../transport/tls/server-identity.ts";
import { decodeUtf8 } from "../wire/bytes.ts";
import type { Command } from "./command.ts";
import { CURRENT_KEY, describeDistrust, NEXT_KEY, standingOf, trustAddresses } from "./trust.ts";

const USAGE = "Usage: trust [ -l | -y | -n | -d | -i fingerprint ] [ -f ] [ -r ]";
const NO_NAME = "ssl.client.trust.name=2 files a key only under the host's name, " +
  "but the server's certificate is self-signed or for another name. Unset it to trust the key by address.";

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

/** By default the number, and the name too if an authority's certificate has it. 0 asks for the number, 2 for the name. */
function hostsToFile(addresses: string[], { namesHost }: ServerIdentity, trustName = "1"): string[] {
  const numeric = trustName === "2" ? [] : addresses.slice(0, 1);
  return [...new Set([...numeric, ...namesHost && trustName !== "0" ? addresses.slice(-1) : []])];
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
  const hosts = hostsToFile(addresses, link.tls, settings.tunable("ssl.client.trust.name"));
  if (hosts.length === 0 && !letters.has("d")) return command.complain(NO_NAME);
  const server = `'${settings.port}' (${hosts.at(-1) ?? address})`, { fingerprint } = link.tls;
  const add = async (key: string) => {
    for (const Host of hosts) await settings.trustStore.set({ Host, User, Ticket: key });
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
  const warning = describeDistrust(standing, address, link.tls);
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
