// Text from an address or a field passes through here on its way into a command, so that it is no flag or wildcard.
import { escapePath, type P4 } from "../../mod.ts";

/** A wildcard, or the start of a revision. */
const SPECIAL = /\.\.\.|%%|[*@#]/;

/** The number of a change or a revision. */
export function asNumber(text: string): number {
  if (/^[1-9]\d{0,9}$/.test(text)) return Number(text);
  throw new Error(`"${text}" is not the number of a change or a revision.`);
}

/** The name of a user, a group or a workspace. It can hold `@`, as users are often named by their email address. */
export function asName(text: string): string {
  if (!/^-|\.\.\.|%%|[*#]/.test(text)) return text;
  throw new Error(`"${text}" is not a name. A name does not start with "-", and holds no wildcard.`);
}

/** One file or folder as the server spells it, with `%40` for `@`. */
export function asDepotPath(text: string): string {
  if (/^\/\/[^/]/.test(text) && !SPECIAL.test(text)) return text;
  throw new Error(`"${text}" is not the path of one file or folder.`);
}

/** The patterns for a path as people write it: that file, and all in that folder. A final `/...` is allowed. */
export async function patternsFor(p4: P4, typed: string): Promise<string[]> {
  if (/^\/\/(\.\.\.)?$/.test(typed)) return ["//..."];
  const name = typed.replace(/\/(\.\.\.)?$/, ""), path = escapePath(name);
  if (!path.startsWith("//") || path.includes("...")) {
    throw new Error(`"${typed}" is not a file or a folder, such as //depot/main.`);
  }
  // The server would take an unknown depot for a workspace, and complain of that.
  const [depot, ...below] = path.slice(2).split("/"), depots = await p4.records("depots");
  const fold = (text: string) => p4.serverCaseInsensitive ? text.toLowerCase() : text;
  if (!depots.some(({ name }) => fold(name) === fold(depot))) throw new Error(`There is no depot named "${depot}".`);
  return below.length > 0 && name === typed ? [path, `${path}/...`] : [`${path}/...`];
}

export function userFlag(typed: string | undefined): string[] {
  return typed ? ["-u", asName(typed)] : [];
}
