import type { P4 } from "../../../mod.ts";

/** The type of the depot that a path is in, such as `local` or `spec`. */
export async function depotTypeOf(p4: P4, path: string): Promise<string> {
  const fold = (text: string) => p4.serverCaseInsensitive ? text.toLowerCase() : text;
  const wanted = path.slice(2).split("/")[0];
  const depot = (await p4.records("depots")).find(({ name }) => fold(name) === fold(wanted));
  // The server would take an unknown depot for a workspace, and complain of that.
  if (!depot) throw new Error(`There is no depot named "${wanted}".`);
  return depot.type;
}

/** A spec depot's revisions belong to no change, and a remote depot's to the changes and users of another server. */
export const hasOwnChanges = (type: string): boolean => type !== "spec" && type !== "remote";
