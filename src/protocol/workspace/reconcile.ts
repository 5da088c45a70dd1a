// Reconcile, status and clean: which known files changed, and which files are new?
import { ifLasting } from "../../files/passing-faults.ts";
import { P4Error } from "../../errors.ts";
import { nameKey } from "../../files/file-system.ts";
import type { RpcMessage } from "../../wire/rpc-message.ts";
import { localMessage, Severity } from "../../wire/server-message.ts";
import type { Callbacks, Command } from "../command.ts";
import { statusOf } from "./check.ts";
import { asBinary, fitsType, localDigest, localFile } from "./local-content.ts";
import { Search } from "./search.ts";
import { Workspace } from "./workspace.ts";

const FILES_PER_REPLY = 1000;
const IGNORE_FILE_UNKNOWN = "P4IGNORE may be set in the Windows registry, which could not be read. " +
  "Set ignoreFile, or let the program run reg.exe.";

/** The files that the server has asked about, which therefore are not new. */
class KnownFiles {
  #present = new Set<string>();
  #command: Command;
  /** With a file gone, the server wants the new files' sizes, to look for a move. */
  anyMissing = false;

  constructor(command: Command) {
    this.#command = command;
  }

  add(path: string): void {
    this.#present.add(nameKey(this.#command.settings.fileSystem, path));
  }

  has(path: string): boolean {
    return this.#present.has(nameKey(this.#command.settings.fileSystem, path));
  }

  clear(): void {
    this.#present.clear();
    this.anyMissing = false;
  }
}

async function reconcileEdit(workspace: Workspace, message: RpcMessage): Promise<void> {
  const { command } = workspace, known = command.state(KnownFiles);
  const type = message.text("type"), name = message.required("path");
  const file = await localFile(workspace, name, workspace.formatOf(message, type));
  if (!file.info) {
    await workspace.names.checkMissing(name);
    known.anyMissing = true;
  } else if (message.has("digest") || !fitsType(file)) {
    for (const path of workspace.partsOf(file.path, file.format)) known.add(path);
  }
  // With `reconcile -m`, an unchanged time and size are taken for unchanged content.
  const untouched = message.has("digest") && fitsType(file) && file.info!.modified === message.number("time") &&
    (message.number("fileSize") || file.info!.size) === file.info!.size;
  const status = untouched ? "same" : await statusOf(workspace, message, file);
  const time = status === "same" && !untouched && !message.has("digestType") ? { time: file.info!.modified } : {};
  command.reply(message, { type: type ?? "text", status, ...time });
}

async function reconcileAdd(command: Command, request: RpcMessage): Promise<void> {
  const message = request.retain(), directory = message.required("dir");
  const workspace = command.state(Workspace), known = command.state(KnownFiles);
  const [summary, skipCurrent, sendDigest, sendTime] = ["summary", "skipCurrent", "sendDigest", "sendTime"]
    .map((flag) => message.has(flag));
  const format = workspace.formatOf(message, undefined);

  let fields: Record<string, string | number | undefined> = {}, count = 0;
  await workspace.examine(directory, async () => {
    if (command.settings.ignoreFileIsGuessed && !message.has("skipIgnore")) {
      if (workspace.cleaning) throw new P4Error("FileError", IGNORE_FILE_UNKNOWN);
      command.report(localMessage(Severity.warning, IGNORE_FILE_UNKNOWN));
    }
    for (const name of summary ? message.list("depotFiles") : []) known.add(await workspace.names.toLocal(name));
    const search = await Search.prepare(workspace, message, (path) => known.has(path));
    for await (const { path, info, name } of search.newFiles(message.has("traverse"), summary)) {
      fields[`file${count}`] = summary && skipCurrent ? workspace.paths.join(directory, "...") : name;
      if (sendDigest) {
        fields[`digest${count}`] = await localDigest(workspace, asBinary({ path, info, format })).catch(ifLasting(""));
      } else if (known.anyMissing && !summary) fields[`fileSize${count}`] = info.size;
      if (sendTime) fields[`time${count}`] = info.modified;
      if (summary && skipCurrent) break;
      if (++count < FILES_PER_REPLY) continue;
      command.reply(message, fields);
      [fields, count] = [{}, 0];
      await command.connection.channel.flush();
    }
  });
  command.reply(message, fields);
}

export const reconcileCallbacks: Callbacks = {
  "client-ReconcileEdit"(command, message) {
    const workspace = command.state(Workspace);
    return workspace.examine(message.required("path"), () => reconcileEdit(workspace, message));
  },
  "client-ReconcileAdd": reconcileAdd,
  "client-ReconcileFlush": (command) => command.state(KnownFiles).clear(),
};
