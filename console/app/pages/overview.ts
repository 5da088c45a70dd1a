// The first page: counts, recent changes and the server's facts.
import { href } from "../address.ts";
import type { View } from "../page.ts";
import { h } from "../parts/dom.ts";
import { link } from "../parts/links.ts";
import { later } from "../parts/loading.ts";
import { table } from "../parts/table.ts";
import { card, duration, facts, when } from "../parts/widgets.ts";
import { submittedColumns } from "./changes.ts";
import { groupsOf } from "./specs.ts";

async function count(rows: AsyncIterable<unknown>): Promise<number> {
  let total = 0;
  for await (const _ of rows) total++;
  return total;
}

function tile(label: string, page: string, value: () => Promise<number>): HTMLElement {
  const figure = later(async () => h("strong", {}, (await value()).toLocaleString()));
  return h("div", { className: "card tile" }, link(label, href(page)), figure);
}

export const overviewView: View = (p4) => ({
  title: "Overview",
  content: [
    h(
      "div",
      { className: "tiles" },
      tile("Depots", "depot", () => count(p4.streamRecords("depots"))),
      tile("Users", "users", () => count(p4.streamRecords("users"))),
      tile("Groups", "groups", () => count(groupsOf(p4))),
      tile("Workspaces", "workspaces", () => count(p4.streamRecords("clients"))),
    ),
    card(
      "Recent changes",
      table({
        noun: "changes",
        rows: () => p4.streamRecords("changes", "-l", "-s", "submitted", "-m", 5),
        columns: submittedColumns,
      }),
    ),
    card(
      "Server",
      later(async () => {
        const [info] = await p4.records("info");
        return facts({
          "Version": info.serverVersion,
          "Address": info.serverAddress,
          "Root": info.serverRoot,
          "Date": when(info.serverDate),
          "Uptime": info.serverUptime !== undefined && duration(info.serverUptime),
          "Licence": info.serverLicense,
          "Case": info.caseHandling,
          "Unicode": info.unicode ? "enabled" : "disabled",
        });
      }),
    ),
  ],
});
