// Users, groups and workspaces: a list of each, and with a name, its form.
import type { ClientsResult, P4, UsersResult } from "../../../mod.ts";
import { card, firstLine, h, link, route, when } from "./dom.ts";
import { editor, type FormKind } from "./editor.ts";
import { list, type ListOptions } from "./list.ts";
import type { View } from "./page.ts";

interface Group {
  readonly name: string;
  readonly members: string[];
}

/** `p4 groups` gives a record for each member, group by group. */
export async function* groupsOf(p4: P4): AsyncIterable<Group> {
  let current: Group | undefined;
  for await (const { group, user } of p4.stream("groups")) {
    if (current && current.name !== group) yield current;
    if (current?.name !== group) current = { name: group, members: [] };
    current.members.push(user);
  }
  if (current) yield current;
}

function specView<Row>(title: string, form: FormKind, listing: (p4: P4) => Omit<ListOptions<Row>, "noun">): View {
  const noun = title.toLowerCase();
  return (p4, name) => {
    if (name) return { title: name, trail: link(title, noun), content: editor(p4, form, name) };
    const label = `New ${noun.slice(0, -1)}`;
    const input = h("input", { placeholder: label, ariaLabel: label, required: true });
    const tools = h("form", { className: "new" }, input, h("button", {}, "Create…"));
    tools.onsubmit = (event) => {
      event.preventDefault();
      location.hash = route(noun, input.value.trim());
    };
    return { title, content: card(undefined, list({ noun, tools, ...listing(p4) })) };
  };
}

export const usersView: View = specView<UsersResult>("Users", {
  type: "user",
  optional: { JobView: "", Reviews: [] },
  needsForce: (spec, me) => spec.User !== me,
}, (p4) => ({
  rows: () => p4.stream("users"),
  search: ({ User, FullName, Email }) => `${User} ${FullName} ${Email}`,
  columns: {
    "User": ({ User }) => link(User, "users", User),
    "Name": ({ FullName }) => FullName,
    "Email": ({ Email }) => Email,
    "Last seen": ({ Access }) => when(Access),
  },
}));

export const groupsView: View = specView<Group>("Groups", {
  type: "group",
  optional: { Subgroups: [], Owners: [], Users: [] },
  needsForce: () => false,
}, (p4) => ({
  rows: () => groupsOf(p4),
  search: ({ name, members }) => `${name} ${members.join(" ")}`,
  columns: {
    Group: ({ name }) => link(name, "groups", name),
    Size: ({ members }) => members.length.toLocaleString(),
    Members: ({ members }) => members.slice(0, 12).join(", ") + (members.length > 12 ? ", …" : ""),
  },
}));

export const workspacesView: View = specView<ClientsResult>("Workspaces", {
  type: "client",
  optional: { Host: "", Description: "", AltRoots: [], View: [] },
  needsForce: (spec, me) => spec.Owner !== me && /\blocked\b/.test(String(spec.Options)),
}, (p4) => ({
  rows: () => p4.stream("clients"),
  search: ({ client, Owner, Description }) => `${client} ${Owner} ${Description}`,
  columns: {
    "Workspace": ({ client }) => link(client, "workspaces", client),
    "Owner": ({ Owner }) => Owner && link(Owner, "users", Owner),
    "Description": ({ Description }) => firstLine(Description),
    "Last used": ({ Access }) => when(Access),
  },
}));
