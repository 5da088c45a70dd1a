// Files that the server sends for the workspace.
import type { Awaitable } from "../../awaitable.ts";
import { P4Error } from "../../errors.ts";
import { isTextual } from "../../files/file-type.ts";
import { type ContentFormat, gunzipFilter } from "../../files/translate.ts";
import { NO_BYTES } from "../../wire/bytes.ts";
import type { RpcMessage } from "../../wire/rpc-message.ts";
import type { Callbacks } from "../command.ts";
import { announced, IncomingFile } from "./incoming-file.ts";
import { hasDigest, type LocalFile, localFile } from "./local-content.ts";
import { closeHandle, type Receiver, Receivers, writeToHandle } from "./receivers.ts";
import { SmallFile } from "./small-file.ts";
import { isSet, refusal, type Workspace } from "./workspace.ts";
import { SYNC_HANDLE } from "./write-behind.ts";

/** For `print -o -`, where `p4` writes to its standard output: the content becomes results, as without `-o`. */
async function printTo({ command }: Workspace, { type }: ContentFormat): Promise<Receiver> {
  const gunzip = type.gzipped ? await gunzipFilter() : undefined;
  const decode = isTextual(type) && !command.raw ? command.codec.createDecoder() : undefined;
  const show = (pieces: Iterable<Uint8Array>, last = false) => {
    for (const piece of pieces) {
      const content = decode?.(piece, last) ?? piece;
      if (content.length > 0) command.results.content(isTextual(type) ? "outputText" : "outputBinary", content);
    }
  };
  return {
    path: "-",
    write: (data) => show(gunzip?.push(data) ?? [data]),
    close() {
      show(gunzip?.end() ?? []);
      show([NO_BYTES], true);
    },
  };
}

/** `print -o name/` must not replace the file `name`. Only a workspace file takes the place of an empty directory. */
function namesDirectory({ command }: Workspace, name: string, { info, format }: LocalFile): boolean {
  if (command.request.name !== "print") return false;
  return info?.kind === "directory" || (format.windows ? /[\\/]\.?$/ : /\/\.?$/).test(name);
}

function receiveFile(workspace: Workspace, message: RpcMessage): Awaitable<Receiver> {
  const format = workspace.formatOf(message, message.text("type")), name = message.required("path");
  if (workspace.tunable("filesys.client.nullsync", 0)) return { path: name, write() {}, close() {} };
  return SmallFile.open(workspace, message, name, format) ?? receiveAny(workspace, message, name, format);
}

async function receiveAny(
  workspace: Workspace,
  message: RpcMessage,
  name: string,
  format: ContentFormat,
): Promise<Receiver> {
  if (name === "-") return await printTo(workspace, format);
  if ((format.windows ? /^nul:?$/i : /^\/dev\/null$/).test(name)) return { path: name, write() {}, close() {} };
  // The first file of a directory can take the shortcut too, once the guard has judged it.
  await workspace.guard.entry(await workspace.names.toLocal(name));
  const small = SmallFile.open(workspace, message, name, format);
  if (small) return small;
  await workspace.command.backlog?.written();
  const existing = await localFile(workspace, name, format);
  const { path, info } = existing;
  if (namesDirectory(workspace, name, existing)) {
    throw new P4Error("FileError", `open for write: ${name}: Is a directory`);
  }
  const digestType = message.text("digestType");
  if (info && digestType && !await hasDigest(workspace, existing, [message.text("digest")], digestType)) {
    throw refusal(`Can't update modified file ${path}`, 88);
  }
  if (isSet(message, "noclobber") && info?.writable && info.kind !== "symlink") {
    throw refusal(`Can't clobber writable file ${path}`, 4);
  }
  if (info?.kind === "other") throw new P4Error("FileError", `${path} is a device or a pipe, which is not replaced.`);
  const size = message.number("serverSize") ?? message.number("fileSize");
  return await IncomingFile.open(workspace, announced(message, path, format), info, size);
}

export const receiveCallbacks: Callbacks = {
  "client-OpenFile"(command, message) {
    command.findSyncTime = undefined;
    // A refresh is never acknowledged, so its failure must not count against the next file.
    if (command.failedHandles.size > 0 && message.text("handle") === SYNC_HANDLE) {
      command.failedHandles.delete(SYNC_HANDLE);
    }
    return command.state(Receivers).open(message, receiveFile);
  },
  "client-WriteFile": writeToHandle,
  "client-CloseFile": closeHandle,
};
