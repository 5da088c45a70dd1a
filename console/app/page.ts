import type { P4 } from "../../mod.ts";
import type { Address } from "./address.ts";
import type { Child } from "./parts/dom.ts";

export interface Page {
  readonly title: string;
  /** Goes above the title, to show where the page belongs. */
  readonly trail?: Child;
  /** Goes beside the title. */
  readonly tools?: Child;
  readonly content: Child;
}

/** Makes the page at an address. `p4` is a view whose commands end when the user leaves the page. */
export type View = (p4: P4, address: Address) => Page;
