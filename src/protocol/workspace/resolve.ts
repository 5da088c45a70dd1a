// Deciding resolves, and telling the server.
import type { Awaitable } from "../../awaitable.ts";
import { P4Error } from "../../errors.ts";
import type { Fields } from "../../wire/frame-writer.ts";
import type { RpcMessage } from "../../wire/rpc-message.ts";
import { unpackMessage } from "../../wire/server-message.ts";
import type { Callbacks, Command } from "../command.ts";
import type { Resolution } from "../../settings/hooks.ts";
import { type LocalFile, localFile } from "./local-content.ts";
import { mergeData } from "./merge-data.ts";
import { binaryMerge, type FinishedMerge, type Merge, textMerge } from "./merges.ts";
import { type Receiver, Receivers, writeToHandle } from "./receivers.ts";
import type { Workspace } from "./workspace.ts";

const HOW = { ay: "yours", at: "theirs", am: "merged", ae: "edit" } as const;
const ACTIONS: Partial<Record<Resolution, string>> = { at: "rOptTheirs", ay: "rOptYours", am: "rOptMerge" };

/** Gets decisions from the resolver or else from `input`. With neither, files are skipped. */
class Decisions {
  #command: Command;
  #quit = false;

  constructor(command: Command) {
    this.#command = command;
  }

  async next(hint: Resolution | "e", byResolver: () => Awaitable<string> | undefined): Promise<Resolution> {
    const command = this.#command;
    if (this.#quit) return "s";
    const given = command.settings.resolver
      ? await command.results.delivery.ask("resolver", () => byResolver()) ?? hint
      : command.nextAnswer() ?? "s";
    const answer = given === "a" || given === "" ? hint : given;
    if (typeof answer !== "string" || !/^(a[ytme]|[sqe])$/.test(answer)) {
      const cause = new P4Error("UsageError", `${JSON.stringify(answer)} is not "ay", "at", "am", "ae", "s" or "q".`);
      throw new P4Error("CallbackError", `A resolve got a wrong answer: ${cause.message}`, { cause });
    }
    this.#quit = answer === "q";
    return answer === "q" || answer === "e" ? "s" : answer as Resolution;
  }
}

/** What the server records about an accepted merge. */
function account(choice: keyof typeof HOW, { digests, chunks }: FinishedMerge): Fields {
  const force = chunks.yours || chunks.conflicting ? "yes" : chunks.theirs ? "theirs" : "no";
  return {
    mergeHow: HOW[choice],
    ...(digests[choice] && { digest: digests[choice] }),
    ...(choice === "at" && { force }),
  };
}

async function openMerge(workspace: Workspace, message: RpcMessage): Promise<Receiver> {
  const { command } = workspace;
  const yours = await localFile(workspace, message.required("path"), workspace.formatOf(message, message.text("type")));
  const merge = await (message.func === "client-OpenMerge2" ? binaryMerge : textMerge)(workspace, message, yours);
  const fields = command.fieldsOf(message), theirTime = message.number("theirTime"), info = command.results.latest;
  const [yourName, theirName, baseName] = ["yourName", "theirName", "baseName"].map((name) => fields.get(name) ?? "");

  async function choose(closing: RpcMessage, finished: FinishedMerge): Promise<Resolution> {
    command.notify(...finished.summary);
    const boldness = closing.text("mergeAuto");
    if (boldness === "safe" || boldness === "auto" || boldness === "force") return finished.suggest(boldness);
    const suggestion = finished.suggest("force"), mergeHint = suggestion === "ae" ? "e" : suggestion;
    const data = mergeData(workspace, yours, merge, { yourName, theirName, baseName, mergeHint, info });
    return await command.state(Decisions).next(mergeHint, () => command.settings.resolver!.resolve?.(data));
  }

  async function abandon(): Promise<void> {
    for (const file of Object.values(merge.files)) await file.discard();
  }

  return {
    path: yours.path,
    abandon,
    write: (data, writing) => merge.write(data, writing.number("bits") ?? 0),
    async close(closing) {
      const finished = await merge.finish();
      if (theirTime) await merge.files.theirs.setModified(theirTime);
      // Without `mergeConfirm` the server has met an error of its own, and wants no answer.
      if (closing.has("mergeConfirm")) {
        await conclude(workspace, closing, yours, merge, finished, () => choose(closing, finished));
      }
      await abandon();
    },
  };
}

async function conclude(
  workspace: Workspace,
  closing: RpcMessage,
  yours: LocalFile,
  { files }: Merge,
  finished: FinishedMerge,
  choose: () => Promise<Resolution>,
): Promise<void> {
  const perms = closing.text("mergePerms");
  let { format } = yours, choice: Resolution;
  // A resolver may edit your file in place.
  if (perms) await workspace.setPermissions(yours.path, "rw", format);
  try {
    choice = await choose();
    const chosen = choice === "at" ? files.theirs : choice === "am" || choice === "ae" ? files.result : undefined;
    await chosen?.commit();
    format = chosen?.format ?? format;
  } finally {
    if (perms) await workspace.setPermissions(yours.path, perms, format);
  }
  if (choice === "s" || choice === "q") workspace.command.reply(closing, undefined, closing.required("mergeDecline"));
  else workspace.command.reply(closing, account(choice, finished), closing.required("mergeConfirm"));
}

async function resolveAction(command: Command, message: RpcMessage): Promise<void> {
  if (message.has("preview")) return;
  const text = (name: string) => message.has(name) ? unpackMessage(message.bytes(name)!, command.decode).text : "";
  const suggested = message.text("rAutoResult");
  const mergeHint = (["at", "ay", "am"] as const).find((key) => ACTIONS[key] === suggested) ?? "s";
  const data = {
    type: text("rActionType"),
    mergeAction: text("rActionMerge"),
    yoursAction: text("rActionYours"),
    theirAction: text("rActionTheirs"),
    mergeHint,
    info: command.results.latest,
  } as const;
  const warning = text("rMoveReaddIntegConflictSkip") || text("rMoveReaddIntegConflictIgnored");
  if (warning) command.notify(warning, 0);
  const choice = message.has("rMoveReaddIntegConflictSkip")
    ? "s"
    : await command.state(Decisions).next(mergeHint, () => command.settings.resolver!.actionResolve?.(data));
  const accepted = ACTIONS[choice];
  command.reply(message, { rUserResult: accepted ?? "rOptSkip" }, message.required(accepted ? "confirm" : "decline"));
}

function startMerge(command: Command, message: RpcMessage): Awaitable<void> {
  return command.state(Receivers).open(message, (workspace) => openMerge(workspace, message));
}

export const resolveCallbacks: Callbacks = {
  "client-OpenMerge2": startMerge,
  "client-OpenMerge3": startMerge,
  "client-WriteMerge": writeToHandle,
  async "client-CloseMerge"(command, message) {
    const decline = message.text("mergeDecline");
    if (!await command.state(Receivers).close(message) && decline) command.reply(message, undefined, decline);
  },
  "client-ActionResolve": resolveAction,
};
