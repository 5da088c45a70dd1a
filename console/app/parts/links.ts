// Links between pages. A path keeps the server's spelling in an address, and is shown as people write it.
import { unescapePath } from "../../../mod.ts";
import { href, navigate } from "../address.ts";
import { readBytes } from "./bytes.ts";
import { type Child, h } from "./dom.ts";
import { form } from "./widgets.ts";

export const link = (text: Child, href: string): HTMLElement => h("a", { href }, text);
export const changeLink = (change: number): HTMLElement => link(String(change), href("change", change));
export const userLink = (user: string): HTMLElement => link(user, href("users", user));
export const workspaceLink = (client: string): HTMLElement => link(client, href("workspaces", client));

export const pathText = (path: string): HTMLElement => h("code", {}, unescapePath(path));
export const nameOf = (path: string): string => unescapePath(path.slice(path.lastIndexOf("/") + 1));

/** Links to the folders above a path. */
export function trailOf(path: string): Child {
  const names = path.slice(2).split("/").slice(0, -1);
  const folders = names.map((_, at) => `//${names.slice(0, at + 1).join("/")}`);
  const links = folders.map((folder) => [" / ", link(nameOf(folder), href("depot", folder))]);
  return [link("Depots", href("depot")), links];
}

/** Links to the searches for one user or one path. */
export function searchLinks(query: { user: string } | { path: string }): Child {
  const pages = { "Changes": "changes", "Open files": "opened", "Protections": "protections" };
  return Object.entries(pages).map(([label, page]) => link(label, href(page, "", query)));
}

/** A field that opens the page about whatever is typed into it. */
export function goTo(page: string, label: string, action: string): HTMLElement {
  const input = h("input", { placeholder: label, ariaLabel: label, required: true });
  return form("go-to", () => navigate(href(page, readBytes(input.value.trim()))), input, h("button", {}, action));
}
