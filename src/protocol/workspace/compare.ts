// `p4 diff`. Both sides are compared in the server's form, so neither line ends nor charsets show as changes.
import { lazy } from "../../runtime/lazy.ts";
import { createMd5 } from "../../files/digest.ts";
import { isTextual } from "../../files/file-type.ts";
import { uncompressed } from "../../files/translate.ts";
import { copy, decodeLossless } from "../../wire/bytes.ts";
import type { RpcMessage } from "../../wire/rpc-message.ts";
import type { Callbacks } from "../command.ts";
import { collecting, expanding, pauseFor, wholeLocal } from "./compared-content.ts";
import { localDigest, localFile } from "./local-content.ts";
import { closeHandle, type Receiver, Receivers, writeToHandle } from "./receivers.ts";
import type { Workspace } from "./workspace.ts";

const importDiff = lazy(() => import("../../files/diff.ts"));

/** Room for the depot's content, to the size of the workspace file. What stays untouched costs nothing. */
const ROOM_FOR_ORIGINAL = 1.25;

async function openDiff(workspace: Workspace, message: RpcMessage): Promise<Receiver> {
  const { command } = workspace;
  const format = workspace.formatOf(message, message.text("type")), flags = message.text("diffFlags") ?? "";
  const file = await localFile(workspace, message.required("path"), uncompressed(format));
  if (!isTextual(format.type)) {
    const hasher = createMd5();
    return await expanding(file.path, format, (piece) => hasher.update(piece), async () => {
      if (hasher.hex() === await localDigest(workspace, file)) return;
      command.results.line(command.present("(... files differ ...)"));
    });
  }
  const decode = command.raw ? copy : format.type.kind === "text" ? command.decode : decodeLossless;
  return await collecting(file.path, format, async (original) => {
    const { diffLines } = await importDiff();
    const local = await wholeLocal(workspace, file);
    await diffLines(original, local, flags, pauseFor(command), (line) => command.results.line(decode(line)));
  }, Math.ceil(ROOM_FOR_ORIGINAL * (file.info?.size ?? 0)));
}

export const compareCallbacks: Callbacks = {
  "client-OpenDiff": (command, message) => command.state(Receivers).open(message, (ws) => openDiff(ws, message)),
  "client-WriteDiff": writeToHandle,
  "client-CloseDiff": closeHandle,
};
