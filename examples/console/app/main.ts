// The console's frame, and the page for each address.
import type { P4 } from "../../../mod.ts";
import { changesView, changeView } from "./changes.ts";
import type { Config } from "./config.ts";
import { depotView, fileView } from "./depot.ts";
import { card, failure, fill, h, link, state } from "./dom.ts";
import { logIn, logOut } from "./login.ts";
import { overviewView } from "./overview.ts";
import type { Page, View } from "./page.ts";
import { groupsView, usersView, workspacesView } from "./specs.ts";

/** The menu. Each entry has its views by the first part of their address, and links to the first. */
const SECTIONS: Record<string, Record<string, View>> = {
  Overview: { overview: overviewView },
  Changes: { changes: changesView, change: changeView },
  Depot: { depot: depotView, file: fileView },
  Users: { users: usersView },
  Groups: { groups: groupsView },
  Workspaces: { workspaces: workspacesView },
};

const NOT_FOUND: Page = { title: "Not found", content: card(undefined, state("No page has this address.")) };

function pageAt(hash: string, p4: P4): Page & { section?: string } {
  try {
    const [name, ...parts] = (hash.slice(2) || "overview").split("/").map(decodeURIComponent);
    const section = Object.keys(SECTIONS).find((section) => Object.hasOwn(SECTIONS[section], name));
    // The parts become arguments of commands, so a link from elsewhere must not slip a flag in.
    if (!section || parts.some((part) => part.startsWith("-"))) return NOT_FOUND;
    return { section, ...SECTIONS[section][name](p4, ...parts) };
  } catch (error) {
    return { ...NOT_FOUND, content: failure(error) };
  }
}

function start(p4: P4, { note }: Config): void {
  const menu = Object.entries(SECTIONS).map(([title, views]) => link(title, Object.keys(views)[0]));
  const main = h("main");
  const account = h(
    "div",
    { className: "account" },
    h("span", {}, p4.user),
    h("button", { onclick: logOut }, "Log out"),
  );
  const footer = h("footer", {}, h("p", {}, note), account);
  fill(
    document.body,
    h("aside", {}, h("div", { className: "brand" }, "p4wire console"), h("nav", {}, menu), footer),
    main,
  );

  let leaving = new AbortController();
  function show(): void {
    leaving.abort();
    leaving = new AbortController();
    const { section, title, trail, content } = pageAt(location.hash, p4.with({ signal: leaving.signal }));
    for (const entry of menu) entry.ariaCurrent = entry.textContent === section ? "page" : null;
    const heading = h("h1", { tabIndex: -1 }, title);
    fill(main, h("header", {}, trail && h("nav", { ariaLabel: "Breadcrumbs" }, trail), heading), content);
    document.title = `${title} · p4wire console`;
    // Tab goes on from the new page's heading, and a screen reader announces it.
    heading.focus({ preventScroll: true });
    scrollTo(0, 0);
  }
  addEventListener("hashchange", show);
  show();

  document.addEventListener("keydown", (event) => {
    const filter = main.querySelector<HTMLElement>("[type=search]");
    if (event.key !== "/" || !filter || (event.target as Element).matches("input, textarea")) return;
    event.preventDefault();
    filter.focus();
  });
}

try {
  const config: Config = await (await fetch("config.json")).json();
  start(await logIn(config), config);
} catch (error) {
  fill(document.body, h("main", { className: "centred" }, failure(error, () => location.reload())));
}
