/// <reference lib="dom" />
// The console's building blocks. Strings only ever become text nodes, so a server's text cannot become markup.

export type Child = Node | string | false | undefined | readonly Child[];

export function h<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const element = document.createElement(tag);
  fill(element, children);
  return Object.assign(element, properties);
}

/** Replaces an element's children. */
export function fill(element: HTMLElement, ...children: Child[]): void {
  const add = (child: Child): void => {
    if (typeof child === "string" || child instanceof Node) element.append(child);
    else if (child) child.forEach(add);
  };
  element.replaceChildren();
  add(children);
}

/** The address of a page: `route("changes", "12")` is `#/changes/12`. */
export function route(...parts: string[]): string {
  return `#/${parts.map(encodeURIComponent).join("/")}`;
}

export function link(text: string, ...parts: string[]): HTMLElement {
  return h("a", { href: route(...parts) }, text);
}

export function card(title: Child, ...content: Child[]): HTMLElement {
  return h("section", { className: "card" }, title && h("h2", {}, title), content);
}

export function state(text: string): HTMLElement {
  return h("p", { className: "state" }, text);
}

export function failure(error: unknown, retry?: () => void): HTMLElement {
  const text = h("span", {}, (error instanceof Error ? error.message : String(error)).trim());
  return h("div", { className: "failure", role: "alert" }, text, retry && h("button", { onclick: retry }, "Try again"));
}

/** A part of a page that shows that it is loading, and then its content or what went wrong. */
export function later(load: () => Promise<Child>): HTMLElement {
  const slot = h("div", { className: "slot" });
  async function attempt(): Promise<void> {
    slot.ariaBusy = "true";
    fill(slot, state("Loading…"));
    fill(slot, await load().catch((error) => failure(error, attempt)));
    slot.ariaBusy = "false";
  }
  attempt();
  return slot;
}

export function facts(entries: Record<string, Child>): HTMLElement {
  const pairs = Object.entries(entries).map(([name, value]) => value && [h("dt", {}, name), h("dd", {}, value)]);
  return h("dl", {}, pairs);
}

/** An action or a status, such as `edit` or `pending`. */
export function badge(word: string): HTMLElement {
  const tone = /add|branch|submitted/.test(word) ? "good" : /delete|purge/.test(word) ? "bad" : "";
  return h("span", { className: `badge ${tone}` }, word);
}

const DATE = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });

/** A date, or the seconds since 1970 in which Perforce gives it. */
export function when(time: Date | string | undefined): Child {
  if (!time) return undefined;
  const date = typeof time === "string" ? new Date(1000 * Number(time)) : time;
  return h("time", { dateTime: date.toISOString() }, DATE.format(date));
}

export function firstLine(text: string): string {
  return text.trim().split("\n")[0];
}
