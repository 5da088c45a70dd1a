import { type Address, href } from "../address.ts";
import { h } from "./dom.ts";
import { form } from "./widgets.ts";

/** Puts a user and a path into the page's address, from where the page hands them to the server. */
export function searchForm({ page, query }: Address): HTMLElement {
  const field = (value = "", placeholder: string) =>
    h("input", { value, placeholder, spellcheck: false, autocapitalize: "none" });
  const user = field(query.user, "Anyone"), path = field(query.path, "File or folder, no wildcards");
  return form(
    "search",
    () => location.hash = href(page, "", { ...query, user: user.value.trim(), path: path.value.trim() }),
    h("label", {}, "User", user),
    h("label", { className: "wide" }, "Path", path),
    h("button", { className: "primary" }, "Search"),
  );
}
