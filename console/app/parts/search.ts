import { type Address, href, navigate } from "../address.ts";
import { readBytes, spellBytes } from "./bytes.ts";
import { h } from "./dom.ts";
import { form } from "./widgets.ts";

/** Puts a user and a path into the page's address, from where the page hands them to the server. */
export function searchForm({ page, query }: Address): HTMLElement {
  const field = (value = "", placeholder: string) =>
    h("input", { value: spellBytes(value), placeholder, spellcheck: false, autocapitalize: "none" });
  const user = field(query.user, "Anyone"), path = field(query.path, "//depot/main, //depot/....c or //depot/a.c#2");
  const typed = ({ value }: HTMLInputElement) => readBytes(value.trim());
  return form(
    "search",
    () => navigate(href(page, "", { ...query, user: typed(user), path: typed(path) })),
    h("label", {}, "User", user),
    h("label", { className: "wide" }, "Path", path),
    h("button", { className: "primary" }, "Search"),
  );
}
