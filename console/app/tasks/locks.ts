// Takes a lock, or a whole open file, from its holder.
import { P4, type RecordOf, unescapePath } from "../../../mod.ts";
import { navigate, parseAddress } from "../address.ts";
import { type Child, h } from "../parts/dom.ts";
import { pathText } from "../parts/links.ts";
import { type Task, taskButton } from "./task.ts";

export type OpenFile = RecordOf<"opened">;

/** `p4 lock` keeps others from submitting a file. A type with `+l` keeps them from even opening it. */
export function lockOf({ ourLock, type }: OpenFile): "exclusive" | "locked" | undefined {
  if (/\+.*l/.test(type)) return "exclusive";
  return ourLock ? "locked" : undefined;
}

/** Reverts one user's files in one workspace. Only the server's records change, and nothing on their disk. */
export async function revertFiles(p4: P4, files: OpenFile[]): Promise<void> {
  const [{ user, client }] = files, plain = files.filter(({ movedFile }) => !movedFile);
  const moved = files.flatMap(({ depotFile, movedFile }) => movedFile ? [depotFile, movedFile] : []);
  const strict = p4.with({ exceptionLevel: P4.RAISE_REFUSALS });
  if (plain.length > 0) await strict.records("revert", "-C", client, plain.map(({ depotFile }) => depotFile));
  if (moved.length === 0) return;
  // `revert -C` refuses a moved file, so this acts as its holder, for whom a super user can get a ticket.
  const said = user === p4.user ? [] : await p4.run("login", "-p", user);
  const ticket = said.find((line) => typeof line === "string" && /^[\dA-F]{32}$/.test(line.trim()));
  const { Host: host } = await p4.fetchClient(client);
  const holder = p4.with({ user, client, host, password: ticket ? String(ticket).trim() : undefined });
  await holder.with({ exceptionLevel: P4.RAISE_ERRORS }).records("revert", "-k", [...new Set(moved)]);
}

async function release(p4: P4, { depotFile, client, user }: OpenFile): Promise<Task> {
  async function stillLocked(p4: P4): Promise<OpenFile | undefined> {
    const open = await p4.records("opened", "-a", depotFile);
    return open.find((file) => file.client === client && file.user === user && lockOf(file));
  }
  const file = await stillLocked(p4);
  if (!file) throw new Error(`${user} no longer has it locked in ${client}.`);
  const reverts = lockOf(file) === "exclusive";
  const consequence = reverts
    ? `Its type is ${file.type}, so the lock ends only with the ${file.action}. That is reverted on the server. ` +
      `The file on their disk stays as it is, but ${user} cannot submit it without opening it again.`
    : `It stays open for ${file.action}. If someone else submits it first, ${user} has to resolve.`;
  return {
    question: {
      title: "Release this lock?",
      content: [
        h("p", {}, pathText(depotFile), ` is locked by ${user} in ${client}.`),
        h("p", {}, consequence),
        reverts && file.movedFile && h("p", {}, "The move's other half is reverted too: ", pathText(file.movedFile)),
      ],
      action: reverts ? "Revert and release" : "Release lock",
      destroys: true,
    },
    write: {
      doing: "Releasing the lock…",
      async send(p4) {
        // `unlock -f` would take the lock from whoever has it by now.
        const now = await stillLocked(p4);
        if (now && lockOf(now) !== lockOf(file)) throw new Error("The lock changed while you were asked.");
        if (now && reverts) await revertFiles(p4, [now]);
        else if (now) await p4.records("unlock", "-f", depotFile);
        if (await stillLocked(p4)) throw new Error("The server kept it.");
        return true;
      },
      check: async (p4) => await stillLocked(p4) ? undefined : true,
      done() {
        if (parseAddress(location.hash).page === "opened") navigate(location.hash);
        return { tone: "good", text: `${user} no longer has it ${reverts ? "open" : "locked"} in ${client}.` };
      },
      failed: (reason) => ({ tone: "bad", text: `The lock was not released. ${reason}` }),
    },
  };
}

export function releaseButton(file: OpenFile): Child {
  return lockOf(file) && taskButton("Release…", unescapePath(file.depotFile), (p4) => release(p4, file));
}
