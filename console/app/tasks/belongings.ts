// What a user would leave behind on a server.
import type { P4 } from "../../../mod.ts";
import { GROUP } from "../editors/form-kinds.ts";
import { firstLine } from "../parts/widgets.ts";
import { linesOf } from "../saving/form-save.ts";
import type { OpenFile } from "./locks.ts";

export interface Belongings {
  readonly files: OpenFile[];
  readonly changes: { number: number; description: string; shelved: string[] }[];
  /** `isShared` if someone else has work in it, which deleting it would destroy. */
  readonly workspaces: { name: string; isShared: boolean }[];
  /** `ends` if the user is all that it has. */
  readonly groups: { name: string; ends: boolean }[];
}

export function isSameUser(p4: P4, a: string, b: string): boolean {
  return p4.serverCaseInsensitive ? a.toLowerCase() === b.toLowerCase() : a === b;
}

/** A group's members without this user. */
export function membersWithout(p4: P4, group: { Users?: string[]; Owners?: string[] }, user: string) {
  const others = (names?: string[]) => linesOf(names).filter((name) => !isSameUser(p4, name, user));
  return { Users: others(group.Users), Owners: others(group.Owners) };
}

async function changesOf(p4: P4, user: string): Promise<Belongings["changes"]> {
  const pending = await p4.records("changes", "-l", "-s", "pending", "-u", user);
  return await Promise.all(pending.map(async ({ change, desc }) => {
    const [shelf] = await p4.records("describe", "-s", "-S", change);
    return { number: change, description: firstLine(desc), shelved: shelf.depotFile ?? [] };
  }));
}

async function workspacesOf(p4: P4, user: string): Promise<Belongings["workspaces"]> {
  return await Promise.all((await p4.records("clients", "-u", user)).map(async ({ client }) => {
    const files = await p4.records("opened", "-C", client);
    const changes = await p4.records("changes", "-s", "pending", "-c", client);
    return { name: client, isShared: [...files, ...changes].some((work) => !isSameUser(p4, work.user, user)) };
  }));
}

async function groupsOf(p4: P4, user: string): Promise<Belongings["groups"]> {
  // These can also be the groups that have a subgroup of this name.
  const places = (await p4.records("groups", user)).filter(({ isUser, isOwner }) => isUser || isOwner);
  return await Promise.all([...new Set(places.map(({ group }) => group))].map(async (name) => {
    const group = await p4.fetchGroup(name);
    return { name, ends: !GROUP.exists({ ...group, ...membersWithout(p4, group, user) }) };
  }));
}

export async function belongingsOf(p4: P4, user: string): Promise<Belongings> {
  return {
    files: await p4.records("opened", "-a", "-u", user),
    changes: await changesOf(p4, user),
    workspaces: await workspacesOf(p4, user),
    groups: await groupsOf(p4, user),
  };
}
