// The protections table, or those of its lines that apply to one user or one path.
import type { P4, RecordOf } from "../../../mod.ts";
import { href, type Query } from "../address.ts";
import { patternsFor, userFlag } from "../arguments.ts";
import type { View } from "../page.ts";
import { type Child, h } from "../parts/dom.ts";
import { link, userLink } from "../parts/links.ts";
import { isForbidden, later } from "../parts/loading.ts";
import { searchForm } from "../parts/search.ts";
import { table } from "../parts/table.ts";
import { badge, card, state } from "../parts/widgets.ts";
import { hasNoProtections, protectionTabs } from "./tables.ts";

type Line = RecordOf<"protects">;

function who({ user, isgroup }: Line): Child {
  const name = /\*|\.\.\./.test(user) ? user : isgroup ? link(user, href("groups", user)) : userLink(user);
  return [isgroup ? "group " : "user ", name];
}

function lines(note: string, found: Line[]): HTMLElement {
  // A line comes once for each pattern that it applies to.
  const unique = new Map(found.map((line) => [line.line, line]));
  return table({
    noun: "lines",
    rows: () => [...unique.values()].sort((a, b) => a.line - b.line),
    search: ({ perm, user, host, depotFile }) => `${perm} ${user} ${host} ${depotFile}`,
    tools: h("small", {}, note),
    columns: {
      Line: ({ line }) => String(line),
      Access: ({ perm, unmap }) => [badge(perm), unmap && [" ", badge("excluded")]],
      Who: who,
      Host: ({ host }) => host,
      // This is a pattern, in which `*` and `%2A` differ, so it keeps the server's spelling.
      Path: ({ depotFile, unmap }) => h("code", {}, unmap && "-", depotFile),
    },
  });
}

/** One pattern, since the lines for all below `a.c/` say nothing about the file `a.c`. */
async function patternFor(p4: P4, typed: string): Promise<string> {
  const [path, below] = await patternsFor(p4, typed);
  return below && (await p4.records("dirs", "-D", path)).length > 0 ? below : path;
}

async function protections(p4: P4, { user, path }: Query): Promise<Child> {
  const patterns = path ? [await patternFor(p4, path)] : [];
  try {
    const found = await p4.records("protects", user ? userFlag(user) : "-a", patterns);
    return lines(`${path ? `These lines apply to ${patterns}. ` : ""}A later line overrides an earlier one.`, found);
  } catch (error) {
    if (hasNoProtections(error)) {
      return state("The protections table is empty, so every user is a super user.");
    }
    if (!isForbidden(error) || (user && user !== p4.user)) throw error;
    return lines("These are your own lines. Only a super user sees all.", await p4.records("protects", patterns));
  }
}

export const protectionsView: View = (p4, address) => ({
  title: "Protections",
  content: card(
    undefined,
    protectionTabs("protections"),
    searchForm(address),
    later(() => protections(p4, address.query)),
  ),
});
