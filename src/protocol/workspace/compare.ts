// Comparing depot content with workspace files: for diff, and to find where a file was moved.
// Both sides are compared in the server's form, so neither line ends nor charsets show as changes.
import { concat, copy, decodeUtf8 } from "../../wire/bytes.ts";
import type { Fields } from "../../wire/frame-writer.ts";
import type { RpcMessage } from "../../wire/rpc-message.ts";
import { createMd5 } from "../../files/digest.ts";
import { isTextual } from "../../files/file-type.ts";
import { type ContentFormat, gunzipFilter, uncompressed } from "../../files/translate.ts";
import type { Callbacks, Command } from "../command.ts";
import { fitsType, hasDigest, localBytes, localDigest, type LocalFile, localFile } from "./local-content.ts";
import { closeHandle, type Receiver, Receivers, writeToHandle } from "./receive.ts";
import { Workspace } from "./workspace.ts";

/** A receiver that gives `take` the depot's content, expanded if it comes compressed. */
async function expanding(
  path: string,
  format: ContentFormat,
  take: (bytes: Uint8Array) => void,
  close: () => Promise<void>,
): Promise<Receiver> {
  const filter = format.type.gzipped ? await gunzipFilter() : undefined;
  return {
    path,
    write(data) {
      for (const piece of filter?.push(data) ?? [data]) take(piece);
    },
    close() {
      for (const piece of filter?.end() ?? []) take(piece);
      return close();
    },
  };
}

async function openDiff(workspace: Workspace, message: RpcMessage): Promise<Receiver> {
  const { command } = workspace;
  const format = workspace.formatOf(message, message.text("type")), flags = message.text("diffFlags") ?? "";
  const path = await workspace.guard.entry(message.required("path"));
  const local = () => localFile(workspace, path, uncompressed(format));
  if (!isTextual(format.type) && format.type.kind !== "symlink") {
    const hasher = createMd5();
    return await expanding(path, format, (piece) => hasher.update(piece), async () => {
      if (hasher.hex() === await localDigest(workspace, await local())) return;
      command.results.line(command.present("(... files differ ...)"));
    });
  }
  const pieces: Uint8Array[] = [];
  const decode = command.raw ? copy : format.type.kind === "text" ? command.decode : decodeUtf8;
  return await expanding(path, format, (piece) => pieces.push(copy(piece)), async () => {
    const { diffLines } = await import("../../files/diff.ts");
    for (const line of diffLines(concat(pieces), await localBytes(workspace, await local()), flags)) {
      command.results.line(decode(line));
    }
  });
}

interface Candidate {
  readonly toFile: string;
  readonly index: string;
  readonly file: LocalFile;
}

/** The new files that a missing one may have become. Any that cannot be reached is no match. */
async function candidatesIn(workspace: Workspace, message: RpcMessage): Promise<Candidate[]> {
  const format = uncompressed(workspace.formatOf(message, message.text("type"))), indices = message.list("index");
  const candidates: Candidate[] = [];
  for (const [i, toFile] of message.list("toFile").entries()) {
    const file = await localFile(workspace, toFile, format).catch(() => undefined);
    if (file && fitsType(file)) candidates.push({ toFile, index: indices[i], file });
  }
  return candidates;
}

async function exactMatch(command: Command, message: RpcMessage): Promise<void> {
  const workspace = command.state(Workspace);
  for (const { toFile, index, file } of await candidatesIn(workspace, message)) {
    if (await hasDigest(workspace, file, [message.text("digest")])) return command.reply(message, { toFile, index });
  }
  command.reply(message);
}

/** The best match under each handle, until the server asks for it. */
class Matches {
  readonly byHandle = new Map<string, Fields>();
}

async function openMatch(workspace: Workspace, message: RpcMessage): Promise<Receiver> {
  const { byHandle } = workspace.command.state(Matches), handle = message.required("handle");
  const subject = { fromFile: message.required("fromFile"), key: message.required("key") };
  byHandle.set(handle, subject);
  const flags = message.text("diffFlags") ?? "", candidates = await candidatesIn(workspace, message);
  const format = workspace.formatOf(message, message.text("type"));
  const pieces: Uint8Array[] = [];
  return await expanding(subject.fromFile, format, (piece) => pieces.push(copy(piece)), async () => {
    const { matchLines } = await import("../../files/diff.ts");
    const original = concat(pieces);
    let most = 0;
    for (const { toFile, index, file } of candidates) {
      const content = await localFile(workspace, file.path, file.format)
        .then((current) => localBytes(workspace, current)).catch(() => undefined);
      const { same, total } = content ? matchLines(original, content, flags) : { same: 0, total: 0 };
      if (same <= most) continue;
      most = same;
      byHandle.set(handle, { ...subject, toFile, index, lower: same, upper: total + 1 });
    }
  });
}

export const compareCallbacks: Callbacks = {
  "client-OpenDiff": (command, message) => command.state(Receivers).open(message, (ws) => openDiff(ws, message)),
  "client-WriteDiff": writeToHandle,
  "client-CloseDiff": closeHandle,
  "client-OpenMatch": (command, message) => command.state(Receivers).open(message, (ws) => openMatch(ws, message)),
  "client-WriteMatch": writeToHandle,
  "client-CloseMatch": closeHandle,
  "client-AckMatch": (command, message) =>
    command.reply(message, command.state(Matches).byHandle.get(message.required("handle"))),
  "client-ExactMatch": exactMatch,
};
