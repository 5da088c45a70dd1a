/// <reference lib="dom" />
// Makes elements. Strings only ever become text nodes, so a server's text cannot become markup.
import { spellBytes } from "./bytes.ts";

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
    if (!child) return;
    if (typeof child === "string") element.append(element instanceof HTMLTextAreaElement ? child : spellBytes(child));
    else if (child instanceof Node) element.append(child);
    else child.forEach(add);
  };
  element.replaceChildren();
  add(children);
}
