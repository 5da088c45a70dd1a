// Files that the server asks for, to submit or to shelve.
import type { Fields } from "../../wire/frame-writer.ts";
import type { RpcMessage } from "../../wire/rpc-message.ts";
import { createMd5 } from "../../files/digest.ts";
import { ProgressTask } from "../callbacks/progress.ts";
import type { Callbacks, Command } from "../command.ts";
import { hasDigest, type LocalFile, localFile, readLocal } from "./local-content.ts";
import { Workspace } from "./workspace.ts";

const PIECE_BYTES = 64 * 1024;
const FLUSH_BYTES = 256 * 1024;
/** From 2016.2 the client makes a file writable when a submit reopens it. */
const REOPEN_LEVEL = 42;

/** Leaves the file as it should be once the server has it. */
async function settle(workspace: Workspace, message: RpcMessage, file: LocalFile): Promise<void> {
  const reopened = workspace.command.server.level >= REOPEN_LEVEL ? "rw" : undefined;
  const perms = message.has("reopen") ? reopened : message.text("perms");
  if (perms) await workspace.setPermissions(file.path, perms, file.format);
}

/** The answer to give when the server has this content already. */
async function unchanged(workspace: Workspace, message: RpcMessage, file: LocalFile): Promise<Fields | undefined> {
  const assumed = message.text("skipDigestCheck");
  if (assumed !== undefined) {
    if (file.info) await settle(workspace, message, file);
    return { status: "same", digest: assumed };
  }
  const known = [message.text("serverDigest"), message.text("pendingDigest")], digestType = message.text("digestType");
  const digest = known.some(Boolean) ? await hasDigest(workspace, file, known, digestType) : undefined;
  if (digest === undefined) return undefined;
  const perms = message.text("perms");
  if (perms && message.has("revertUnchanged")) {
    await workspace.setPermissions(file.path, perms, file.format, message.number("depotTime"));
  }
  return { status: "same", [digestType ? "sha" : "digest"]: digest };
}

async function upload(workspace: Workspace, message: RpcMessage, file: LocalFile): Promise<Fields> {
  const { command } = workspace, { out } = command;
  const handle = message.required("handle"), write = message.required("write");
  const progress = ProgressTask.forFile(command, 1, file.path, file.info?.size);
  const hasher = createMd5();
  let size = 0, failed = true;
  try {
    await readLocal(workspace, file, (bytes) => {
      hasher.update(bytes);
      for (let at = 0; at < bytes.length; at += PIECE_BYTES) {
        out.field("data", bytes.subarray(at, at + PIECE_BYTES)).field("handle", handle).end(write);
      }
      size += bytes.length;
      return out.size >= FLUSH_BYTES && command.connection.channel.flush();
    }, (bytesSoFar) => progress?.reach(bytesSoFar));
    await settle(workspace, message, file);
    failed = false;
  } finally {
    progress?.finish(failed);
  }
  return { fileSize: size, digest: hasher.hex(), time: file.info?.modified || undefined };
}

async function sendFile(command: Command, request: RpcMessage): Promise<void> {
  const message = request.retain();
  const workspace = command.state(Workspace), path = message.required("path");
  let opened = false;
  const open = (fileSize?: number) => {
    command.reply(message, fileSize === undefined ? undefined : { fileSize }, message.required("open"));
    opened = true;
  };
  const sent = await workspace.attempt(path, undefined, async () => {
    const file = await localFile(workspace, path, workspace.formatOf(message, message.text("type")));
    const same = await unchanged(workspace, message, file);
    if (!same) open(file.info?.size);
    command.reply(message, same ?? await upload(workspace, message, file));
  });
  if (sent) return;
  // The server can only give up on a transfer that has begun.
  if (!opened) open();
  command.reply(message, undefined, message.required("decline"));
}

export const sendCallbacks: Callbacks = { "client-SendFile": sendFile };
