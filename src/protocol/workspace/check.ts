// The server's questions about one file: is it there, is it the same, and what type should it get?
import { ifLasting } from "../../files/passing-faults.ts";
import { concat, copy } from "../../wire/bytes.ts";
import type { RpcMessage } from "../../wire/rpc-message.ts";
import { DETECTION_BYTES, detectType } from "../../files/detect-type.ts";
import { nameKey } from "../../files/file-system.ts";
import type { Callbacks, Command } from "../command.ts";
import { fitsType, hasDigest, type LocalFile, localFile, openLocal } from "./local-content.ts";
import { entriesIn } from "./rearrange.ts";
import { Workspace } from "./workspace.ts";

/** Types that a server knows only from some `xfiles` level on, with what to use below it. */
const NEWER_TYPES: Record<string, [level: number, fallback: string]> = {
  ubinary: [3, "binary"],
  unicode: [5, "text"],
  xunicode: [5, "text"],
  utf16: [6, "binary"],
  xutf16: [6, "binary"],
  utf8: [7, "text"],
  xutf8: [7, "text"],
};

/** Windows has no execute bit. */
const WINDOWS_PROGRAM = /\.(exe|bat|cmd|com)$/i;

/** Text above the server's size limit is stored compressed, not as deltas. */
function compressedType(type: string): string {
  if (type === "text") return "ctext";
  if (type === "xtext") return "text+Cx";
  return /unicode|utf/.test(type) ? `${type}+C` : type;
}

export type FileStatus = "missing" | "exists" | "same";

export async function statusOf(workspace: Workspace, message: RpcMessage, file: LocalFile): Promise<FileStatus> {
  if (!file.info) return "missing";
  const digest = message.text("digest"), digestType = message.text("digestType");
  const size = digestType ? undefined : message.number("fileSize");
  if (digest === undefined || !fitsType(file) || (size && size !== file.info.size)) return "exists";
  return await hasDigest(workspace, file, [digest], digestType) ? "same" : "exists";
}

async function headOf(workspace: Workspace, file: LocalFile, length: number): Promise<Uint8Array> {
  const source = await openLocal(workspace, file);
  const pieces: Uint8Array[] = [];
  try {
    for (let left = length, chunk; left > 0 && (chunk = await source.read()); left -= chunk.length) {
      pieces.push(copy(chunk.subarray(0, left)));
    }
  } finally {
    await source.close();
  }
  return concat(pieces);
}

async function natureOf(workspace: Workspace, message: RpcMessage, file: LocalFile): Promise<string> {
  const { info, format: { charset } } = file;
  if (info?.kind !== "file") return info?.kind === "other" ? "special" : info?.kind ?? "missing";
  const asked = message.number("scanSize") ?? -1;
  const scanSize = workspace.tunable("filesys.binaryscan", asked > 0 ? Math.min(asked, 1 << 20) : DETECTION_BYTES);
  const head = await headOf(workspace, file, scanSize).catch(ifLasting(undefined));
  if (!head) return "unreadable";
  return detectType(head, {
    charset,
    scanSize,
    executable: info.executable || (file.format.windows && WINDOWS_PROGRAM.test(file.path)),
    detectUtf8: workspace.tunable("filesys.detectutf8", 2),
    detectUnicode: workspace.tunable("filesys.detectunicode", 1) !== 0,
  });
}

/** The type to add a file as, or nothing when it cannot be added. */
async function typeFor(workspace: Workspace, message: RpcMessage, file: LocalFile): Promise<string | undefined> {
  const { command } = workspace;
  const nature = await natureOf(workspace, message, file), forced = message.text("forceType");
  if (nature === "special" || nature === "directory") {
    return void command.notify(`${file.path} - ${nature} file can't be added.`, 32);
  }
  if (nature === "missing" || nature === "unreadable" || nature === "empty") {
    const type = forced ?? "text", modifiers = message.text("type2");
    const assumed = modifiers === undefined ? message.text("type3") ?? type : `${type} (${modifiers})`;
    command.notify(`${file.path} - ${nature}, assuming ${assumed}.`, modifiers === undefined ? 30 : 41);
    return type;
  }
  const [level, fallback] = NEWER_TYPES[nature] ?? [-1];
  if (command.server.fileTypeLevel < level && forced === undefined) {
    command.notify(`${file.path} - using ${fallback} instead of ${nature}`, 31);
    return fallback;
  }
  return forced ?? (file.info!.size > (message.number("fileSize") ?? Infinity) ? compressedType(nature) : nature);
}

/** A symlink to a directory at the path, or any symlink between it and the workspace's root. */
async function linkOnTheWay(workspace: Workspace, message: RpcMessage, file: LocalFile): Promise<string | undefined> {
  const { fileSystem, paths } = workspace;
  const root = nameKey(fileSystem, await workspace.names.toLocal(message.required("checkLinks")));
  if (file.info?.kind === "symlink" && (message.number("checkLinksN") ?? 0) < 3) {
    if ((await workspace.statTarget(file.path))?.kind === "directory") return file.path;
  }
  for (let path = file.path; nameKey(fileSystem, path) !== root && path !== paths.parent(path);) {
    path = paths.parent(path);
    if ((await fileSystem.stat(path))?.kind === "symlink") return path;
  }
}

/** A moved file cannot go back while its old name is a directory with something else in it. */
async function blocksRevert(workspace: Workspace, message: RpcMessage): Promise<boolean> {
  const moved = message.text("revertmovecheck"), path = message.required("path");
  if (moved === undefined || await entriesIn(workspace, await workspace.names.toLocal(path)) === 0) return false;
  // In a preview no delete has come before, to say this.
  const occupied = message.text("revertmovedirnotempty");
  if (occupied !== undefined) workspace.command.complain(`Directory ${occupied} is not empty.`, 93);
  workspace.command.complain(`Can't revert moved file ${moved}: empty the directory ${path}, and try again.`, 94);
  return true;
}

async function checkFile(workspace: Workspace, message: RpcMessage): Promise<void> {
  const { command } = workspace;
  if (await blocksRevert(workspace, message)) return;
  const knownType = message.text("type"), requested = message.required("path");
  // Without a digest the type is only a name to send back, not a code.
  const format = workspace.formatOf(message, message.has("digest") ? knownType : undefined);
  const file = await localFile(workspace, requested, format);

  const link = message.has("checkLinks") && await linkOnTheWay(workspace, message, file);
  if (link) return command.notify(`${file.path} - symlink at '${link}', file can't be added.`, 9);
  if (message.has("ignore") && await (await workspace.ignoreRules()).ignoresFile(file.path)) {
    return command.notify(`${file.path} - ignored file can't be added.`, 32);
  }
  if (message.text("ignore") === "client-Ack") return message.text("confirm") ? command.reply(message) : undefined;

  const type = knownType ?? await typeFor(workspace, message, file);
  const status = knownType === undefined ? "exists" : await statusOf(workspace, message, file);
  if (type !== undefined) command.reply(message, { type, status });
}

export const checkCallbacks: Callbacks = {
  async "client-CheckFile"(command: Command, message) {
    const workspace = command.state(Workspace);
    await workspace.attempt(message.required("path"), undefined, () => checkFile(workspace, message));
  },
};
