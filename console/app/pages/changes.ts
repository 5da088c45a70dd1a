// Submitted, pending and shelved changes, searched on the server.
import { type P4, P4Error, type RecordOf } from "../../../mod.ts";
import { href, type Query } from "../address.ts";
import { patternsFor, searchFor, userFlag } from "../arguments.ts";
import type { View } from "../page.ts";
import { changeLink, goTo, userLink, workspaceLink } from "../parts/links.ts";
import { searchForm } from "../parts/search.ts";
import { type Columns, table } from "../parts/table.ts";
import { badge, card, firstLine, tabs, when } from "../parts/widgets.ts";

type Change = RecordOf<"changes">;

const BATCH = 1000;
const OVER_MAX_RESULTS = 4128;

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
  const { patterns, revision } = path ? await searchFor(p4, path) : { patterns: [], revision: "" };
  async function ask(flags: (string | number)[], files: string[], range: string): Promise<Change[]> {
    // Without a path, the server reads its list of changes, and not every revision, which MaxResults would limit.
    const ranges = files.length > 0 ? files.map((file) => file + range) : range || [];
    return newestFirst(await p4.records("changes", "-l", "-s", "submitted", flags, userFlag(user), ranges));
  }

  /** Where MaxResults refuses a range of changes, each half is asked for. */
  async function* between(low: number, high?: number): AsyncIterable<Change> {
    const range = high === undefined ? "" : `@${low},@${high}`;
    try {
      yield* await ask(["-m", BATCH], path === "//..." ? [] : patterns, range);
    } catch (error) {
      if (!(error instanceof P4Error && error.msgid === OVER_MAX_RESULTS)) throw error;
      // This one change has too many of the files, so it has some.
      if (low === high) return yield* await ask([], [], range);
      high ??= (await ask(["-m", 1], [], ""))[0]?.change ?? low;
      const middle = Math.floor((low + high) / 2);
      if (middle < high) yield* between(middle + 1, high);
      yield* between(low, middle);
    }
  }

  // A path takes only one range, so with a typed one all changes come at once.
  if (revision) return yield* last ? [] : await ask([], patterns, revision);
  if (last?.change === 1) return;
  let count = 0;
  for await (const change of between(1, last && last.change - 1)) {
    yield change;
    if (++count === BATCH) return;
  }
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
