import { changeColumns } from "./changes.ts";
import { card, facts, h, later, route } from "./dom.ts";
import { list } from "./list.ts";
import type { View } from "./page.ts";
import { groupsOf } from "./specs.ts";

async function count(rows: AsyncIterable<unknown>): Promise<number> {
  let total = 0;
  for await (const _ of rows) total++;
  return total;
}

function tile(label: string, page: string, value: () => Promise<number>): HTMLElement {
  const figure = later(async () => h("strong", {}, (await value()).toLocaleString()));
  return h("div", { className: "card tile" }, h("a", { href: route(page) }, label), figure);
}

export const overviewView: View = (p4) => ({
  title: "Overview",
  content: [
    h(
      "div",
      { className: "tiles" },
      tile("Depots", "depot", () => count(p4.stream("depots"))),
      tile("Users", "users", () => count(p4.stream("users"))),
      tile("Groups", "groups", () => count(groupsOf(p4))),
      tile("Workspaces", "workspaces", () => count(p4.stream("clients"))),
    ),
    card(
      "Recent changes",
      list({
        noun: "changes",
        rows: () => p4.stream("changes", "-l", "-s", "submitted", "-m", 5),
        columns: changeColumns,
      }),
    ),
    card(
      "Server",
      later(async () => {
        const [info] = await p4.runInfo();
        return facts({
          "Version": info.serverVersion,
          "Address": info.serverAddress,
          "Root": info.serverRoot,
          "Date": info.serverDate,
          "Uptime": info.serverUptime,
          "Licence": info.serverLicense,
          "Case": info.caseHandling,
          "Unicode": info.unicode ?? "disabled",
        });
      }),
    ),
  ],
});
