// What a scripted server sends to move a file.
import type { Fields } from "../../../src/wire/frame-writer.ts";
import type { Peer } from "../../support/scripted.ts";

export const ANSWERS = { confirm: "dm-Confirmed", decline: "dm-Declined" };
export const UPLOAD = { handle: "up", open: "dm-Open", write: "dm-Write", ...ANSWERS };

export function deliver(peer: Peer, path: string, content: string | Uint8Array, fields: Fields = {}): void {
  const handle = fields.handle ?? "sync";
  peer.send("client-OpenFile", { path, handle, type: "0", ...fields });
  for (let at = 0; at < content.length; at += 4096) {
    peer.send("client-WriteFile", { handle, data: content.slice(at, at + 4096) });
  }
  peer.send("client-CloseFile", { handle, commit: "" });
}

export const acknowledge = (peer: Peer) => peer.ask("client-Ack", { handle: "sync", ...ANSWERS });

/** Everything that the client answers to what has been sent so far. */
export async function answers(peer: Peer): Promise<Record<string, string>[]> {
  const all: Record<string, string>[] = [];
  for (let message = await peer.ask("flush1"); message.func !== "flush2"; message = await peer.receive()) {
    all.push({ ...Object.fromEntries(message.names.map((name) => [name, message.text(name)!])), func: message.func });
  }
  return all;
}
