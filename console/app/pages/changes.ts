// Submitted, pending and shelved changes, searched on the server.
import type { P4, RecordOf } from "../../../mod.ts";
import { href, type Query } from "../address.ts";
import { patternsFor, userFlag } from "../arguments.ts";
import type { View } from "../page.ts";
import { changeLink, goTo, userLink, workspaceLink } from "../parts/links.ts";
import { searchForm } from "../parts/search.ts";
import { type Columns, table } from "../parts/table.ts";
import { badge, card, firstLine, tabs, when } from "../parts/widgets.ts";

type Change = RecordOf<"changes">;

const BATCH = 1000;

export const submittedColumns: Columns<Change> = {
  Change: ({ change }) => changeLink(change),
  Description: ({ desc }) => firstLine(desc),
  User: ({ user }) => userLink(user),
  Date: ({ time }) => when(time),
};

const pendingColumns: Columns<Change> = {
  ...submittedColumns,
  Description: ({ desc, shelved }) => [firstLine(desc), " ", shelved && badge("shelved")],
  Workspace: ({ client }) => workspaceLink(client),
};

/** The server answers for each pattern in turn, so a change can come twice, and out of order. */
function newestFirst(changes: Change[]): Change[] {
  return [...new Map(changes.map((one) => [one.change, one])).values()].sort((a, b) => b.change - a.change);
}

async function* submitted(p4: P4, { user, path }: Query, last?: Change): AsyncIterable<Change> {
  const patterns = path ? await patternsFor(p4, path) : last ? ["//..."] : [];
  const older = patterns.map((pattern) => last ? `${pattern}@${last.change - 1}` : pattern);
  const changes = await p4.records("changes", "-l", "-s", "submitted", "-m", BATCH, userFlag(user), older);
  yield* newestFirst(changes).slice(0, BATCH);
}

/** These come all at once: a range of changes does not apply to them. */
async function* unsubmitted(p4: P4, { user, path }: Query, status: string): AsyncIterable<Change> {
  const patterns = path ? await patternsFor(p4, path) : [];
  yield* newestFirst(await p4.records("changes", "-l", "-s", status, userFlag(user), patterns));
}

export const changesView: View = (p4, address) => {
  const { query } = address, status = query.status === "pending" || query.status === "shelved" ? query.status : "";
  const tab = (status: string) => href("changes", "", { ...query, status });
  return {
    title: "Changes",
    tools: goTo("change", "Change number", "Open"),
    content: card(
      undefined,
      tabs(tab(status), { Submitted: tab(""), Pending: tab("pending"), Shelved: tab("shelved") }),
      searchForm(address),
      table<Change>({
        noun: "changes",
        search: ({ change, desc, user, client }) => `${change} ${desc} ${user} ${client}`,
        ...status
          ? { columns: pendingColumns, rows: () => unsubmitted(p4, query, status) }
          : { columns: submittedColumns, rows: (last) => submitted(p4, query, last), batch: BATCH },
      }),
    ),
  };
};
