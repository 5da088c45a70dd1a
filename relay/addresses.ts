// Whose connection it is.
import type { IncomingMessage } from "node:http";
import { isIP } from "node:net";

/** The client's address. Each proxy adds its peer to the header, and what comes before that is the peer's claim. */
export function clientAddress(request: IncomingMessage, isProxy: (address: string) => boolean): string | undefined {
  const hops = String(request.headers["x-forwarded-for"] ?? "").split(",");
  let address = request.socket.remoteAddress;
  while (address && isProxy(address)) {
    // Some proxies add the port.
    const hop = hops.pop()?.trim().replace(/^\[(.*)\](?::\d+)?$|^([\d.]+):\d+$/, "$1$2");
    if (!hop || !isIP(hop)) break;
    address = hop;
  }
  return address;
}

/** What counts as one address: an IPv4 address however it is spelt, or an IPv6 /64, as one machine can use it all. */
export function sourceOf(address = ""): string {
  if (isIP(address) !== 6) return address;
  const shortest = new URL(`ws://[${address.split("%")[0]}]`).hostname.slice(1, -1);
  const [head, tail = []] = shortest.split("::").map((half) => half.match(/\w+/g) ?? []);
  const groups = [...head, ...Array(8 - head.length - tail.length).fill("0"), ...tail];
  if (groups.slice(0, 6).join(":") !== "0:0:0:0:0:ffff") return groups.slice(0, 4).join(":");
  return groups.slice(6).map((group) => parseInt(group, 16)).flatMap((pair) => [pair >> 8, pair & 255]).join(".");
}
