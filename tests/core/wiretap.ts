import { MessageReader } from "../../src/testing/message.ts";
import { transportFor } from "../../src/platform/for-port.ts";

/**
 * A transport to a real server that counts round trips without a clock: the length of the longest chain of messages in
 * which each waited for the one before.
 */
export function wiretap(port: string) {
  const tap = { trips: 0, writes: 0, links: [], requests: [], onRequest: (_request) => {}, open };

  async function open(signal) {
    const link = await transportFor(port).open(signal), unanswered = [];
    const readers = { client: new MessageReader("client"), server: new MessageReader("server") };
    tap.links.push(link);
    tap.trips++;
    return {
      peerAddress: link.peerAddress,
      close: (afterGoodbye) => link.close(afterGoodbye),
      write(bytes) {
        tap.writes++;
        for (const { func, fields } of readers.client.read(bytes)) {
          if (func === "crypto") unanswered[0]++;
          if (!func.startsWith("user-")) continue;
          unanswered.push(tap.trips + 1);
          tap.requests.push([func.slice(5), ...fields.filter(([name]) => !name).map(([, value]) => value)].join(" "));
          tap.onRequest(tap.requests.at(-1));
        }
        return link.write(bytes);
      },
      async read() {
        const bytes = await link.read();
        for (const { func } of bytes ? readers.server.read(bytes) : []) {
          if (func === "release") tap.trips = Math.max(tap.trips, unanswered.shift());
        }
        return bytes;
      },
    };
  }
  return tap;
}
