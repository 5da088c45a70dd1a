// Deleting, moving and converting files, and changing their permissions.
import { ifLasting } from "../../files/passing-faults.ts";
import { yieldIfDue } from "../../clock.ts";
import { P4Error } from "../../errors.ts";
import { nameKey } from "../../files/file-system.ts";
import { findCharset } from "../../text/charsets.ts";
import type { RpcMessage } from "../../wire/rpc-message.ts";
import { acknowledge } from "../callbacks/flow.ts";
import type { Callbacks, Command } from "../command.ts";
import { hasDigest, type LocalFile, localFile, readLocal } from "./local-content.ts";
import { StagedFile } from "./staged-file.ts";
import { isSet, refusal, Workspace } from "./workspace.ts";

/** The Finder leaves this file in any folder that it has shown, also on other systems' disks. */
const FINDER_FILE = ".DS_Store";

async function removeIfEmpty({ fileSystem, paths, guard }: Workspace, directory: string): Promise<void> {
  try {
    await fileSystem.removeDirectory(directory);
  } catch (thrown) {
    const finderFile = paths.join(directory, FINDER_FILE);
    if (!await fileSystem.stat(finderFile) || (await fileSystem.readDirectory(directory)).length > 1) throw thrown;
    await fileSystem.remove(await guard.entry(finderFile));
    await fileSystem.removeDirectory(directory);
  }
}

/** Removes a file's directory and those above it, while they are empty, up to the directory `keep`. */
async function prune(workspace: Workspace, path: string, keep?: string): Promise<void> {
  const { fileSystem, paths, guard } = workspace;
  const identityOf = async (directory: string) => nameKey(fileSystem, await fileSystem.realPath(directory));
  try {
    const kept = keep && await identityOf(keep).catch(ifLasting(undefined));
    for (let directory = paths.parent(path);; directory = paths.parent(directory)) {
      // Windows would remove a junction, whatever it leads to.
      if ((await fileSystem.stat(directory))?.kind !== "directory") return;
      if (directory === paths.parent(directory) || (kept && await identityOf(directory) === kept)) return;
      await removeIfEmpty(workspace, await guard.entry(directory));
      guard.forget();
    }
  } catch { /* The first directory that holds anything ends it. */ }
}

export async function entriesIn(workspace: Workspace, directory: string): Promise<number> {
  const path = await workspace.guard.target(directory);
  const info = await workspace.fileSystem.stat(path);
  return info?.kind === "directory" ? (await workspace.fileSystem.readDirectory(path)).length : 0;
}

/** The local files that make up a file, and are there. */
async function presentParts(workspace: Workspace, { path, info, format }: LocalFile): Promise<string[]> {
  const parts = workspace.partsOf(path, format);
  if (parts.length === 1) return info ? parts : [];
  const infos = await Promise.all(parts.map((part) => workspace.fileSystem.stat(part)));
  return parts.filter((_, i) => infos[i]);
}

async function deleteFile(workspace: Workspace, message: RpcMessage): Promise<void> {
  const file = await localFile(workspace, message.required("path"), workspace.formatOf(message, message.text("type")));
  const { path, info } = file;
  if (info?.kind === "directory") return;
  const digestType = message.text("digestType"), movedInto = message.text("revertmovermdir");
  if (info && digestType && !await hasDigest(workspace, file, [message.text("digest")], digestType)) {
    throw refusal(`Can't delete modified file ${path}`, 88);
  }
  if (isSet(message, "noclobber") && info?.writable && info.kind !== "symlink") {
    throw refusal(`Can't clobber writable file ${path}`, 4);
  }
  if (movedInto && await entriesIn(workspace, await workspace.names.toLocal(movedInto)) > 1) {
    throw refusal(`Directory ${movedInto} is not empty.`, 93);
  }
  if (info?.kind === "other") throw new P4Error("FileError", `${path} is a device or a pipe, which is not deleted.`);
  for (const part of await presentParts(workspace, file)) await workspace.fileSystem.remove(part);
  workspace.temporaryNames.visit(path);
  if (info?.kind === "symlink") workspace.guard.forget();
  if (!isSet(message, "rmdir") && !movedInto) return;
  await prune(workspace, path, message.text("rmdir") === "preserveCWD" ? workspace.command.settings.cwd : undefined);
}

/** Moves `a` to `a/b` or back, where one name is first a file and then a directory. */
async function moveThroughItself(workspace: Workspace, from: string, to: string): Promise<void> {
  const { fileSystem, paths } = workspace;
  const upwards = paths.isWithin(nameKey(fileSystem, to), nameKey(fileSystem, from));
  const parked = workspace.temporaryNames.keptBeside(upwards ? to : from);
  await fileSystem.rename(from, parked);
  try {
    if (upwards) await prune(workspace, from, paths.parent(to));
    else await fileSystem.makeDirectory(paths.parent(to));
    await fileSystem.rename(parked, to);
  } catch (thrown) {
    if (upwards) await fileSystem.makeDirectory(paths.parent(from));
    else await prune(workspace, to, paths.parent(from));
    await fileSystem.rename(parked, from);
    throw thrown;
  }
}

/** Whether a move only changes the case of a name or of its directories, on a disk that finds the file under both. */
async function isRespelling({ fileSystem, paths }: Workspace, from: string, to: string): Promise<boolean> {
  if (from === to || from.normalize().toLowerCase() !== to.normalize().toLowerCase()) return false;
  // Any disk may ignore case, and any may heed it. Where it does, a directory lists both spellings.
  for (; from !== to; [from, to] = [paths.parent(from), paths.parent(to)]) {
    if (from === paths.parent(from)) break;
    const [one, other] = [paths.name(from), paths.name(to)], names = await fileSystem.readDirectory(paths.parent(to));
    if (one !== other && names.includes(one) && names.includes(other)) return false;
  }
  return true;
}

async function moveFile(workspace: Workspace, message: RpcMessage): Promise<void> {
  const { fileSystem, paths, guard } = workspace;
  const format = workspace.formatOf(message, message.text("type"));
  const file = await localFile(workspace, message.required("path"), format), { path: from, info } = file;
  const { path: to, info: obstacle } = await localFile(workspace, message.required("path2"), format);
  if (info?.kind !== "file" && info?.kind !== "symlink") throw refusal(`${from} - file does not exist.`, 35);
  if (info.kind === "symlink") await guard.link(to, await fileSystem.readLink(from));

  const [, appleDouble] = workspace.partsOf(from, format);
  const hasAppleDouble = (await presentParts(workspace, file)).includes(appleDouble);

  const [fromKey, toKey] = [from, to].map((path) => nameKey(fileSystem, path));
  if (fromKey !== toKey && (paths.isWithin(fromKey, toKey) || paths.isWithin(toKey, fromKey))) {
    if (obstacle && await entriesIn(workspace, to) > 1) throw refusal(`Directory ${to} is not empty.`, 93);
    await moveThroughItself(workspace, from, to);
  } else {
    const isItself = obstacle && await isRespelling(workspace, from, to);
    if (obstacle && !isItself && (!message.has("force") || obstacle.kind === "other")) {
      throw refusal(`${to} - can't overwrite existing file.`, 34);
    }
    await fileSystem.makeDirectory(paths.parent(to));
    await fileSystem.rename(from, to);
  }
  if (hasAppleDouble) await fileSystem.rename(appleDouble, workspace.partsOf(to, format)[1]);
  if (info.kind === "symlink" || obstacle) guard.forget();
  if (isSet(message, "rmdir")) await prune(workspace, from);
}

async function chmodFile(workspace: Workspace, message: RpcMessage): Promise<void> {
  const format = workspace.formatOf(message, message.text("type"));
  const { path } = await localFile(workspace, message.required("path"), format);
  await workspace.setPermissions(path, message.required("perms"), format, message.number("time"));
}

async function convertFile(workspace: Workspace, message: RpcMessage): Promise<void> {
  const [from, to] = ["charset1", "charset2"].map((field) => {
    const name = message.required(field), charset = findCharset(name);
    if (!charset) throw new P4Error("FileError", `"${name}" is not a charset that p4wire knows.`);
    return { ...workspace.formatOf(message, message.text("type")), charset };
  });
  const file = await localFile(workspace, message.required("path"), from);
  if (file.info?.kind !== "file") throw refusal(`${file.path} - file does not exist.`, 35);
  const staged = await StagedFile.create(workspace, file.path, to, message.required("perms").startsWith("rw"));
  await readLocal(workspace, file, (bytes) => staged.write(bytes));
  await staged.finish();
  await staged.commit();
}

function attempt(
  work: (workspace: Workspace, message: RpcMessage) => Promise<void>,
  command: Command,
  message: RpcMessage,
): Promise<boolean> {
  const workspace = command.state(Workspace);
  return workspace.attempt(message.required("path"), message.text("handle"), () => work(workspace, message));
}

export const rearrangeCallbacks: Callbacks = {
  async "client-DeleteFile"(command, message) {
    command.findSyncTime = undefined;
    await attempt(deleteFile, command, message);
    if (message.has("confirm")) await acknowledge(command, message);
  },

  async "client-ChmodFile"(command, message) {
    // As with `p4`, a file that is missing can still be opened.
    const workspace = command.state(Workspace);
    // It can be the last step for a file that has been written, so it is done even if the command has been stopped.
    await yieldIfDue();
    await chmodFile(workspace, message).catch((thrown) => workspace.fail(message.required("path"), undefined, thrown));
    if (message.has("confirm")) await acknowledge(command, message);
  },

  async "client-MoveFile"(command, message) {
    if (await attempt(moveFile, command, message)) command.reply(message);
  },

  "client-ConvertFile": async (command, message) => void await attempt(convertFile, command, message),
};
