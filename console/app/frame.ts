// The console's menu, and the page for each address.
import type { P4 } from "../../mod.ts";
import { href, navigate, parseAddress } from "./address.ts";
import type { Config } from "./config.ts";
import type { Page, View } from "./page.ts";
import { changeView } from "./pages/change.ts";
import { changesView } from "./pages/changes.ts";
import { commandsView } from "./pages/commands.ts";
import { depotView } from "./pages/depot.ts";
import { fileView } from "./pages/file.ts";
import { openedView } from "./pages/opened.ts";
import { overviewView } from "./pages/overview.ts";
import { protectionsView } from "./pages/protections.ts";
import { groupsView, usersView, workspacesView } from "./pages/specs.ts";
import { streamsView } from "./pages/streams.ts";
import { protectTableView, triggersView, typemapView } from "./pages/tables.ts";
import { spellBytes } from "./parts/bytes.ts";
import { fill, h } from "./parts/dom.ts";
import { link } from "./parts/links.ts";
import { failure } from "./parts/loading.ts";
import { enterPlace, restoreScroll } from "./parts/place.ts";
import { notices } from "./saving/outcome.ts";
import { logOut } from "./session.ts";

/** The menu. Each entry has its views by the first part of their address, and links to the first. */
const SECTIONS: Record<string, Record<string, View>> = {
  "Overview": { overview: overviewView },
  "Changes": { changes: changesView, change: changeView },
  "Depot": { depot: depotView, file: fileView },
  "Streams": { streams: streamsView },
  "Open files": { opened: openedView },
  "Users": { users: usersView },
  "Groups": { groups: groupsView },
  "Workspaces": { workspaces: workspacesView },
  "Protections": { protections: protectionsView, protect: protectTableView },
  "Triggers": { triggers: triggersView },
  "Typemap": { typemap: typemapView },
  "Running commands": { commands: commandsView },
};

function pageAt(hash: string, p4: P4): Page & { section?: string } {
  try {
    const address = parseAddress(hash);
    const section = Object.keys(SECTIONS).find((section) => Object.hasOwn(SECTIONS[section], address.page));
    if (!section) throw new Error("No page has this address.");
    return { section, ...SECTIONS[section][address.page](p4, address) };
  } catch (error) {
    return { title: "Not found", content: failure(error) };
  }
}

export function showFrame(p4: P4, { note }: Config): void {
  const menu = Object.entries(SECTIONS).map(([title, views]) => link(title, href(Object.keys(views)[0])));
  // Only a narrow screen folds the menu away.
  const toggle = h("button", { className: "menu" }, "Menu");
  toggle.onclick = () => toggle.ariaExpanded = String(toggle.ariaExpanded !== "true");
  const account = h("div", { className: "account" }, p4.user, h("button", { onclick: logOut }, "Log out"));
  const side = h(
    "aside",
    {},
    h("div", { className: "brand" }, "p4wire console", toggle),
    h("nav", { onclick: () => void (toggle.ariaExpanded = "false") }, menu),
    h("footer", {}, h("p", {}, note), account),
  );
  const main = h("main");
  fill(document.body, side, main, notices);

  let leaving = new AbortController();
  function show(): void {
    leaving.abort();
    leaving = new AbortController();
    // p4d keeps what it knows of depots for as long as a connection lasts. Calls under way still finish.
    p4.disconnect();
    enterPlace();
    const { section, title, trail, tools, content } = pageAt(location.hash, p4.with({ signal: leaving.signal }));
    for (const entry of menu) entry.ariaCurrent = entry.textContent === section ? "page" : null;
    toggle.ariaExpanded = "false";
    const heading = h("h1", { tabIndex: -1 }, title);
    const above = trail && h("nav", { ariaLabel: "Breadcrumbs" }, trail);
    fill(main, h("header", {}, above, heading, tools && h("div", { className: "tools" }, tools)), content);
    document.title = `${spellBytes(title)} · p4wire console`;
    // Tab goes on from the new page's heading, and a screen reader announces it.
    heading.focus({ preventScroll: true });
    restoreScroll(main, leaving.signal);
  }
  addEventListener("hashchange", show);
  show();

  // A browser does nothing for a link to the page that is open.
  document.addEventListener("click", (event) => {
    const target = (event.target as Element).closest<HTMLAnchorElement>("nav a");
    if (target?.hash !== location.hash || event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    navigate(location.hash);
  });

  document.addEventListener("keydown", (event) => {
    const filter = main.querySelector<HTMLElement>("[type=search]");
    if (event.key !== "/" || !filter || document.activeElement?.matches("input, textarea, dialog *")) return;
    event.preventDefault();
    filter.focus();
  });
}
