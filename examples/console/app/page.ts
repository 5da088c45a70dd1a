import type { P4 } from "../../../mod.ts";
import type { Child } from "./dom.ts";

export interface Page {
  readonly title: string;
  /** Goes above the title, to show where the page belongs. */
  readonly trail?: Child;
  readonly content: Child;
}

/** Makes a page from the parts of its address. `p4` is a view whose commands end when the user leaves the page. */
export type View = (p4: P4, ...parts: string[]) => Page;
