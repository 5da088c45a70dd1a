// Who has which file open or locked, in every workspace.
import { type P4, unescapePath } from "../../../mod.ts";
import { href, type Query } from "../address.ts";
import { patternsFor, userFlag } from "../arguments.ts";
import type { View } from "../page.ts";
import type { Child } from "../parts/dom.ts";
import { changeLink, link, pathText, userLink, workspaceLink } from "../parts/links.ts";
import { searchForm } from "../parts/search.ts";
import { table } from "../parts/table.ts";
import { badge, card, tabs } from "../parts/widgets.ts";
import { lockOf, type OpenFile, releaseButton } from "../tasks/locks.ts";

function lockBadge(file: OpenFile): Child {
  const lock = lockOf(file);
  return lock && [" ", badge(lock)];
}

/** Says in a line who has a file open. */
export function holder(file: OpenFile): Child {
  return [userLink(file.user), ` has it open for ${file.action} in `, workspaceLink(file.client), lockBadge(file)];
}

async function* openFiles(p4: P4, { user, path, only }: Query): AsyncIterable<OpenFile> {
  const patterns = path ? await patternsFor(p4, path) : [];
  for await (const file of p4.streamRecords("opened", "-a", userFlag(user), patterns)) {
    if (only !== "locked" || lockOf(file)) yield file;
  }
}

export const openedView: View = (p4, address) => {
  const { query } = address, only = query.only === "locked" ? "locked" : "";
  const tab = (only: string) => href("opened", "", { ...query, only });
  return {
    title: "Open files",
    content: card(
      undefined,
      tabs(tab(only), { All: tab(""), Locked: tab("locked") }),
      searchForm(address),
      table({
        noun: only ? "locked files" : "open files",
        rows: () => openFiles(p4, query),
        search: ({ depotFile, user, client }) => `${unescapePath(depotFile)} ${user} ${client}`,
        columns: {
          File: ({ depotFile, action }) =>
            /add|branch/.test(action) ? pathText(depotFile) : link(pathText(depotFile), href("file", depotFile)),
          Action: (file) => [badge(file.action), lockBadge(file)],
          User: ({ user }) => userLink(user),
          Workspace: ({ client }) => workspaceLink(client),
          Change: ({ change }) => change === "default" ? change : changeLink(change),
          Lock: releaseButton,
        },
      }),
    ),
  };
};
