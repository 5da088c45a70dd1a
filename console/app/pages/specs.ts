// Users, groups and workspaces: a list of each, and with a name, its form.
import type { P4, RecordOf } from "../../../mod.ts";
import { href } from "../address.ts";
import { asName } from "../arguments.ts";
import type { View } from "../page.ts";
import { editor, type FormKind } from "../parts/editor.ts";
import { goTo, link, searchLinks, userLink, workspaceLink } from "../parts/links.ts";
import { table, type TableOptions } from "../parts/table.ts";
import { card, firstLine, when } from "../parts/widgets.ts";

interface Group {
  readonly name: string;
  readonly members: string[];
}

/** `p4 groups` gives a record for each member, group by group. */
export async function* groupsOf(p4: P4): AsyncIterable<Group> {
  let current: Group | undefined;
  for await (const { group, user } of p4.streamRecords("groups")) {
    if (current && current.name !== group) yield current;
    if (current?.name !== group) current = { name: group, members: [] };
    current.members.push(user);
  }
  if (current) yield current;
}

function specView<Row>(title: string, form: FormKind, listing: (p4: P4) => Omit<TableOptions<Row>, "noun">): View {
  const noun = title.toLowerCase();
  return (p4, { subject }) => {
    if (!subject) {
      const tools = goTo(noun, `New ${noun.slice(0, -1)}`, "Create…");
      return { title, tools, content: card(undefined, table({ noun, ...listing(p4) })) };
    }
    const name = asName(subject), tools = form.type === "user" && searchLinks({ user: name });
    return { title: name, trail: link(title, href(noun)), tools, content: editor(p4, form, name) };
  };
}

export const usersView: View = specView<RecordOf<"users">>("Users", {
  type: "user",
  fetch: (p4, name) => p4.fetchUser(name),
  optional: { JobView: "", Reviews: [] },
  needsForce: (spec, me) => spec.User !== me,
}, (p4) => ({
  rows: () => p4.streamRecords("users"),
  search: ({ User, FullName, Email }) => `${User} ${FullName} ${Email}`,
  columns: {
    "User": ({ User }) => userLink(User),
    "Name": ({ FullName }) => FullName,
    "Email": ({ Email }) => Email,
    "Last seen": ({ Access }) => when(Access),
  },
}));

export const groupsView: View = specView<Group>("Groups", {
  type: "group",
  fetch: (p4, name) => p4.fetchGroup(name),
  optional: { Subgroups: [], Owners: [], Users: [] },
  needsForce: () => false,
}, (p4) => ({
  rows: () => groupsOf(p4),
  search: ({ name, members }) => `${name} ${members.join(" ")}`,
  columns: {
    Group: ({ name }) => link(name, href("groups", name)),
    Size: ({ members }) => members.length.toLocaleString(),
    Members: ({ members }) => members.slice(0, 12).join(", ") + (members.length > 12 ? ", …" : ""),
  },
}));

export const workspacesView: View = specView<RecordOf<"clients">>("Workspaces", {
  type: "client",
  fetch: (p4, name) => p4.fetchClient(name),
  optional: { Host: "", Description: "", AltRoots: [], View: [] },
  needsForce: (spec, me) => spec.Owner !== me && /\blocked\b/.test(String(spec.Options)),
}, (p4) => ({
  rows: () => p4.streamRecords("clients"),
  search: ({ client, Owner, Description }) => `${client} ${Owner} ${Description}`,
  columns: {
    "Workspace": ({ client }) => workspaceLink(client),
    "Owner": ({ Owner }) => Owner && userLink(Owner),
    "Description": ({ Description }) => firstLine(Description),
    "Last used": ({ Access }) => when(Access),
  },
}));
