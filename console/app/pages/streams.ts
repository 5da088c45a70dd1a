// Every stream, below its parent.
import type { RecordOf } from "../../../mod.ts";
import { href } from "../address.ts";
import type { View } from "../page.ts";
import { type Child, h } from "../parts/dom.ts";
import { link, pathText, userLink } from "../parts/links.ts";
import { later } from "../parts/loading.ts";
import { badge, card, firstLine, state } from "../parts/widgets.ts";

type Stream = RecordOf<"streams">;

function row({ Stream, Type, Owner, desc }: Stream): HTMLElement {
  // A virtual stream is a view of its parent, and has no files of its own.
  const hasFiles = Type !== "virtual";
  return h(
    "div",
    { className: "stream" },
    hasFiles ? link(pathText(Stream), href("depot", Stream)) : pathText(Stream),
    badge(Type),
    h("span", { className: "aside" }, firstLine(desc)),
    Owner && userLink(Owner),
    hasFiles && link("Changes", href("changes", "", { path: `${Stream}/...` })),
  );
}

function tree(streams: Stream[]): Child {
  // A stream whose parent the user may not see goes to the top, as a mainline does.
  const known = new Set(streams.map(({ Stream }) => Stream));
  const children = Map.groupBy(streams, ({ Parent }) => known.has(Parent) ? Parent : "none");
  function below(parent: string): Child {
    const items = children.get(parent)?.map((stream) => h("li", {}, row(stream), below(stream.Stream)));
    return items && h("ul", { className: "tree" }, items);
  }
  return below("none") ?? state("No streams.");
}

export const streamsView: View = (p4) => ({
  title: "Streams",
  content: card(undefined, later(async () => tree(await p4.records("streams")))),
});
