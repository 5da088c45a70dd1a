// Removes a user with what they leave behind. The user goes last, so a removal that breaks off can be taken up again.
import { P4, unescapePath } from "../../../mod.ts";
import { href, navigate, parseAddress } from "../address.ts";
import { USER } from "../editors/form-kinds.ts";
import { type Child, h } from "../parts/dom.ts";
import { isForbidden } from "../parts/loading.ts";
import { counted } from "../parts/widgets.ts";
import { type Belongings, belongingsOf, isSameUser, membersWithout } from "./belongings.ts";
import { revertFiles } from "./locks.ts";
import { type Task, taskButton } from "./task.ts";

const MOST_LISTED = 100;

function section(heading: string, items: string[]): Child {
  const rest = items.length - MOST_LISTED;
  const shown = [...items.slice(0, MOST_LISTED), ...rest > 0 ? [`and ${rest.toLocaleString()} more`] : []];
  const title = h("h3", {}, heading, " ", h("small", {}, items.length.toLocaleString()));
  return items.length > 0 && h("section", {}, title, h("ul", {}, shown.map((item) => h("li", {}, item))));
}

function inventory({ files, changes, workspaces, groups }: Belongings): Child {
  const named = (list: { name: string }[]) => list.map(({ name }) => name);
  const shelves = changes.flatMap(({ number, shelved }) => shelved.map((path) => `${unescapePath(path)} in ${number}`));
  return [
    section("Shelved files, deleted for good", shelves),
    section("Open files, reverted", files.map(({ depotFile, client }) => `${unescapePath(depotFile)} in ${client}`)),
    section("Pending changes, deleted", changes.map(({ number, description }) => `${number}: ${description}`)),
    section("Workspaces, deleted", named(workspaces.filter(({ isShared }) => !isShared))),
    section("Workspaces that stay, as others have work in them", named(workspaces.filter(({ isShared }) => isShared))),
    section("Groups that lose this member", named(groups.filter(({ ends }) => !ends))),
    section("Groups, deleted with their last member", named(groups.filter(({ ends }) => ends))),
  ];
}

async function removeAll(p4: P4, user: string, { files, changes, workspaces, groups }: Belongings): Promise<void> {
  const doomed = new Set(workspaces.filter(({ isShared }) => !isShared).map(({ name }) => name));
  for (const { number, shelved } of changes) {
    if (shelved.length > 0) await p4.run("shelve", "-d", "-f", "-c", number);
    // The server keeps a change that fixes a job.
    const jobs = (await p4.records("fixes", "-c", number)).map(({ Job }) => Job);
    if (jobs.length > 0) await p4.run("fix", "-d", "-c", number, jobs);
  }
  // A workspace takes its open files and pending changes with it.
  for (const [client, open] of Map.groupBy(files, ({ client }) => client)) {
    if (!doomed.has(client)) await revertFiles(p4, open);
  }
  for (const name of doomed) await p4.run("client", "-d", "-f", name);
  const left = new Set((await p4.records("changes", "-s", "pending", "-u", user)).map(({ change }) => change));
  for (const { number } of changes) if (left.has(number)) await p4.run("change", "-d", "-f", number);
  for (const { name } of groups) {
    await p4.updateSpec("group", name, (group) => ({ ...group, ...membersWithout(p4, group, user) }));
  }
  // The server refuses some of those in a mere notice.
  const rest = await belongingsOf(p4, user), kept = rest.workspaces.filter(({ name }) => doomed.has(name));
  const count = rest.files.length + rest.changes.length + rest.groups.length + kept.length;
  if (count > 0) throw new Error(`The server still has ${counted(count, "thing")} of theirs.`);
  await p4.run("user", "-d", "-f", user);
}

async function removal(p4: P4, user: string): Promise<Task> {
  if (isSameUser(p4, user, p4.user)) throw new Error("You cannot remove yourself.");
  // An admin could destroy all the rest, and then fail at the user.
  await p4.fetchProtect().catch((error) => {
    throw isForbidden(error) ? new Error("Only a super user can remove a user.") : error;
  });
  const isGone = async (p4: P4) => !USER.exists(await p4.fetchUser(user));
  const shown = await belongingsOf(p4, user);
  const stays = "Submitted changes, labels, branches, streams and lines of the protections table stay, and so do the " +
    "files on their disks.";
  let hasBegun = false;
  return {
    question: {
      title: `Remove the user ${user}?`,
      content: [h("p", {}, "This cannot be undone."), inventory(shown), h("p", { className: "aside" }, stays)],
      action: "Remove user",
      destroys: true,
    },
    write: {
      doing: "Removing…",
      async send(p4) {
        if (JSON.stringify(await belongingsOf(p4, user)) !== JSON.stringify(shown)) {
          throw new Error("What they have changed while you were asked, so nothing was touched.");
        }
        hasBegun = true;
        await removeAll(p4.with({ exceptionLevel: P4.RAISE_REFUSALS }), user, shown);
        if (!await isGone(p4)) throw new Error("The server kept the user.");
        return true;
      },
      check: async (p4) => hasBegun && await isGone(p4) || undefined,
      done() {
        const { page, subject } = parseAddress(location.hash);
        if (page === "users" && (!subject || subject === user)) navigate(href("users"));
        return { tone: "good", text: "The user is removed, with all that was listed." };
      },
      failed(reason) {
        const rest = hasBegun ? " Part of what was listed may be gone. “Remove user…” shows what is left." : "";
        return { tone: "bad", text: `The user was not removed. ${reason}${rest}` };
      },
    },
  };
}

export function removeUserButton(user: string): HTMLElement {
  return taskButton("Remove user…", `User ${user}`, (p4) => removal(p4, user));
}
