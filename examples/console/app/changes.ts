import type { ChangesResult, DescribeResult, P4 } from "../../../mod.ts";
import { content, diff } from "./code.ts";
import { badge, card, type Child, firstLine, h, later, link, state, when } from "./dom.ts";
import { list } from "./list.ts";
import type { View } from "./page.ts";

const CHANGES_AT_A_TIME = 1000;
const FILES_OPEN_AT_FIRST = 10;
const MAX_FILES = 1000;

export const changeColumns: Record<string, (change: ChangesResult) => Child> = {
  Change: ({ change }) => link(change, "change", change),
  Description: ({ desc }) => firstLine(desc),
  User: ({ user }) => link(user, "users", user),
  Submitted: ({ time }) => when(time),
};

export const changesView: View = (p4, last) => ({
  title: last ? `Changes up to ${last}` : "Changes",
  content: card(
    undefined,
    list({
      noun: "changes",
      rows: () => p4.stream("changes", "-l", "-s", "submitted", "-m", CHANGES_AT_A_TIME, last ? [`//...@${last}`] : []),
      columns: changeColumns,
      search: ({ change, desc, user }) => `${change} ${desc} ${user}`,
      footer: (rows) =>
        rows.length === CHANGES_AT_A_TIME &&
        h("p", { className: "state" }, link("Older changes", "changes", String(Number(rows.at(-1)!.change) - 1))),
    }),
  ),
});

export const changeView: View = (p4, number = "") => ({
  title: `Change ${number}`,
  trail: link("Changes", "changes"),
  content: later(async () => {
    const [change] = await p4.runDescribe("-s", number);
    if (!change) return card(undefined, state("There is no such change."));
    const { desc, status, user, client, time, depotFile = [] } = change;
    const [subject, ...rest] = desc.trim().split("\n"), details = rest.join("\n").trim();
    const byline = [badge(status), " by ", link(user, "users", user), " on ", when(time), ` from ${client}`];
    return [
      h(
        "section",
        { className: "card summary" },
        h("h2", {}, subject),
        details && h("p", { className: "prose" }, details),
        h("p", { className: "byline" }, byline),
      ),
      depotFile.slice(0, MAX_FILES).map((_, at) => changedFile(p4, change, at)),
      depotFile.length > MAX_FILES && state(`${depotFile.length - MAX_FILES} more files are not shown.`),
    ];
  }),
});

/** A file's diff is fetched when it is first opened. */
function changedFile(p4: P4, change: DescribeResult, at: number): HTMLElement {
  const [path, rev, action] = [change.depotFile![at], change.rev![at], change.action![at]];
  const [before, after] = [`${path}#${Number(rev) - 1}`, `${path}#${rev}`];
  async function load(): Promise<Child> {
    if (change.status !== "submitted") return state("This file is not submitted yet.");
    if (/purge|archive/.test(action)) return state("The server no longer holds this revision.");
    if (/delete/.test(action)) {
      return rev === "1" ? state("It was branched as deleted.") : content(p4, before, "removed");
    }
    return await (rev === "1" || /add|branch/.test(action) ? content(p4, after, "added") : diff(p4, before, after));
  }
  const title = h("summary", {}, badge(action), h("code", {}, after), link("View file", "file", path, rev));
  const details = h("details", { className: "card", open: at < FILES_OPEN_AT_FIRST }, title);
  const loadIfOpen = () => details.open && details.children.length === 1 && details.append(later(load));
  details.addEventListener("toggle", loadIfOpen);
  loadIfOpen();
  return details;
}
