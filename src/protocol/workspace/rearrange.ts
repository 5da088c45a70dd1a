// Deleting, moving and converting files, and changing their permissions.
import { P4Error } from "../../errors.ts";
import { findCharset } from "../../text/charsets.ts";
import type { RpcMessage } from "../../wire/rpc-message.ts";
import { acknowledge } from "../callbacks/flow.ts";
import type { Callbacks, Command } from "../command.ts";
import { hasDigest, localFile, readLocal } from "./local-content.ts";
import { StagedFile } from "./staged-file.ts";
import { isSet, refusal, Workspace } from "./workspace.ts";

/** Removes a file's directory and those above it, while they are empty. */
async function prune(workspace: Workspace, path: string, keep?: string): Promise<void> {
  const { fileSystem, paths, guard } = workspace;
  try {
    for (let directory = paths.parent(path); directory !== keep; directory = paths.parent(directory)) {
      await fileSystem.removeDirectory(await guard.entry(directory));
      guard.forget();
    }
  } catch { /* The first directory that holds anything ends it. */ }
}

export async function entriesIn(workspace: Workspace, requested: string): Promise<number> {
  const path = await workspace.guard.target(requested);
  const info = await workspace.fileSystem.stat(path);
  return info?.kind === "directory" ? (await workspace.fileSystem.readDirectory(path)).length : 0;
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
  if (movedInto && await entriesIn(workspace, movedInto) > 1) throw refusal(`Directory ${movedInto} is not empty.`, 93);
  if (info?.kind === "other") throw new P4Error("FileError", `${path} is a device or a pipe, which is not deleted.`);
  if (info) await workspace.fileSystem.remove(path);
  if (info?.kind === "symlink") workspace.guard.forget();
  if (!isSet(message, "rmdir") && !movedInto) return;
  await prune(workspace, path, message.text("rmdir") === "preserveCWD" ? workspace.command.settings.cwd : undefined);
}

/** Moves `a` to `a/b` or back, where one name is first a file and then a directory. */
async function moveThroughItself(workspace: Workspace, from: string, to: string): Promise<void> {
  const { fileSystem, paths } = workspace;
  const upwards = paths.isWithin(to, from);
  const parked = workspace.temporaryBeside(upwards ? to : from);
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

async function moveFile(workspace: Workspace, message: RpcMessage): Promise<void> {
  const { fileSystem, paths, guard } = workspace;
  const format = workspace.formatOf(message, message.text("type"));
  const { path: from, info } = await localFile(workspace, message.required("path"), format);
  const { path: to, info: obstacle } = await localFile(workspace, message.required("path2"), format);
  if (info?.kind !== "file" && info?.kind !== "symlink") throw refusal(`${from} - file does not exist.`, 35);
  if (info.kind === "symlink") await guard.link(to, await fileSystem.readLink(from));

  if (from !== to && (paths.isWithin(from, to) || paths.isWithin(to, from))) {
    if (obstacle && await entriesIn(workspace, to) > 1) throw refusal(`Directory ${to} is not empty.`, 93);
    await moveThroughItself(workspace, from, to);
  } else {
    // On a disk that ignores case, a change of case finds the file itself at the target.
    const isItself = obstacle && from.toLowerCase() === to.toLowerCase() &&
      !(await fileSystem.readDirectory(paths.parent(to))).includes(paths.name(to));
    if (obstacle && !isItself && (!message.has("force") || obstacle.kind === "other")) {
      throw refusal(`${to} - can't overwrite existing file.`, 34);
    }
    await fileSystem.makeDirectory(paths.parent(to));
    await fileSystem.rename(from, to);
  }
  if (info.kind === "symlink" || obstacle) guard.forget();
  if (isSet(message, "rmdir")) await prune(workspace, from);
}

async function chmodFile(workspace: Workspace, message: RpcMessage): Promise<void> {
  const path = await workspace.guard.entry(message.required("path"));
  const format = workspace.formatOf(message, message.text("type"));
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
    await workspace.attempt(message.required("path"), undefined, () => chmodFile(workspace, message));
    if (message.has("confirm")) await acknowledge(command, message);
  },

  async "client-MoveFile"(command, message) {
    if (await attempt(moveFile, command, message)) command.reply(message);
  },

  "client-ConvertFile": async (command, message) => void await attempt(convertFile, command, message),
};
