// The small pieces that pages are made of.
import { type Child, h } from "./dom.ts";

export function card(title: Child, ...content: Child[]): HTMLElement {
  return h("section", { className: "card" }, title && h("h2", {}, title), content);
}

/** Stands in the place of content. */
export function state(text: string): HTMLElement {
  return h("p", { className: "state" }, text);
}

export function facts(entries: Record<string, Child>): HTMLElement {
  const pairs = Object.entries(entries).map(([name, value]) => value && [h("dt", {}, name), h("dd", {}, value)]);
  return h("dl", {}, pairs);
}

/** An action or a status, such as `edit` or `pending`. */
export function badge(word: string): HTMLElement {
  const tone = /add|branch|submitted/.test(word)
    ? "good"
    : /delete|purge|lock|exclu|removed|refused/.test(word)
    ? "bad"
    : "";
  return h("span", { className: `badge ${tone}` }, word);
}

/** Links to the sides of a page, by their labels. `current` is the address of the side that is shown. */
export function tabs(current: string, addresses: Record<string, string>): HTMLElement {
  const links = Object.entries(addresses).map(([label, href]) =>
    h("a", { href, ariaCurrent: href === current ? "page" : null }, label)
  );
  return h("nav", { className: "tabs" }, links);
}

/** A form that stays on the page, and cannot be sent again while it is being sent. */
export function form(className: string, submit: () => unknown, ...children: Child[]): HTMLFormElement {
  const element = h("form", { className }, children);
  element.onsubmit = async (event) => {
    event.preventDefault();
    if (element.ariaBusy === "true") return;
    element.ariaBusy = "true";
    await submit();
    element.ariaBusy = "false";
  };
  return element;
}

/** A button that does not send its form, and cannot be pressed again until `act` has ended. */
export function button(label: string, act: () => unknown, className = ""): HTMLButtonElement {
  const element = h("button", { type: "button", className }, label);
  element.onclick = async () => {
    if (element.ariaBusy === "true") return;
    element.ariaBusy = "true";
    try {
      await act();
    } finally {
      element.ariaBusy = "false";
    }
  };
  return element;
}

/** Such as "1 line" or "5,000 lines". */
export function counted(count: number, noun: string): string {
  return `${count.toLocaleString()} ${noun}${count === 1 ? "" : "s"}`;
}

/** A description in full, and below it who did what. */
export function summary(description: string, ...byline: Child[]): HTMLElement {
  const [subject, ...rest] = description.trim().split("\n"), details = rest.join("\n").trim();
  return h(
    "section",
    { className: "card summary" },
    h("h2", {}, subject),
    details && h("p", { className: "prose" }, details),
    byline.map((line) => line && h("p", { className: "byline" }, line)),
  );
}

const DATE = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });

export function when(date: Date): HTMLElement {
  return h("time", { dateTime: date.toISOString() }, DATE.format(date));
}

/** Such as `26:03:59`. */
export function duration(seconds: number): string {
  const parts = [seconds / 3600, seconds / 60 % 60, seconds % 60];
  return parts.map((part) => String(Math.floor(part)).padStart(2, "0")).join(":");
}

export function firstLine(text: string): string {
  return text.trim().split("\n")[0];
}
