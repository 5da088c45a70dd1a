// Users, groups and workspaces: a list of each, and with a name, its form.
import type { P4, RecordOf } from "../../../mod.ts";
import { href } from "../address.ts";
import { asName } from "../arguments.ts";
import { formEditor } from "../editors/form-editor.ts";
import { type FormKind, GROUP, USER, WORKSPACE } from "../editors/form-kinds.ts";
import type { View } from "../page.ts";
import { goTo, link, searchLinks, userLink, workspaceLink } from "../parts/links.ts";
import { table, type TableOptions } from "../parts/table.ts";
import { card, firstLine, when } from "../parts/widgets.ts";
import { passwordButton } from "../tasks/password.ts";
import { removeUserButton } from "../tasks/remove-user.ts";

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
    const actions = form.type === "user" && [passwordButton(name), name !== p4.user && removeUserButton(name)];
    return { title: name, trail: link(title, href(noun)), tools, content: formEditor(p4, form, name, actions) };
  };
}

export const usersView: View = specView<RecordOf<"users">>("Users", USER, (p4) => ({
  rows: () => p4.streamRecords("users"),
  search: ({ User, FullName, Email }) => `${User} ${FullName} ${Email}`,
  columns: {
    "User": ({ User }) => userLink(User),
    "Name": ({ FullName }) => FullName,
    "Email": ({ Email }) => Email,
    "Last seen": ({ Access }) => when(Access),
  },
}));

export const groupsView: View = specView<Group>("Groups", GROUP, (p4) => ({
  rows: () => groupsOf(p4),
  search: ({ name, members }) => `${name} ${members.join(" ")}`,
  columns: {
    Group: ({ name }) => link(name, href("groups", name)),
    Size: ({ members }) => members.length.toLocaleString(),
    Members: ({ members }) => members.slice(0, 12).join(", ") + (members.length > 12 ? ", …" : ""),
  },
}));

export const workspacesView: View = specView<RecordOf<"clients">>("Workspaces", WORKSPACE, (p4) => ({
  rows: () => p4.streamRecords("clients"),
  search: ({ client, Owner, Description }) => `${client} ${Owner} ${Description}`,
  columns: {
    "Workspace": ({ client }) => workspaceLink(client),
    "Owner": ({ Owner }) => Owner && userLink(Owner),
    "Description": ({ Description }) => firstLine(Description),
    "Last used": ({ Access }) => when(Access),
  },
}));
