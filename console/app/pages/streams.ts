// Every stream, below its parent.
import type { RecordOf } from "../../../mod.ts";
import { href } from "../address.ts";
import type { View } from "../page.ts";
import { h } from "../parts/dom.ts";
import { link, pathText, userLink } from "../parts/links.ts";
import { list } from "../parts/list.ts";
import { badge, card, firstLine } from "../parts/widgets.ts";

type Stream = RecordOf<"streams">;
type Branch = Stream & { readonly depth: number };

function row({ Stream, Type, Owner, desc, depth }: Branch): HTMLElement {
  // A virtual stream is a view of its parent, and has no files of its own.
  const hasFiles = Type !== "virtual";
  const element = h(
    "div",
    { className: "stream", role: "listitem", ariaLevel: String(depth + 1) },
    hasFiles ? link(pathText(Stream), href("depot", Stream)) : pathText(Stream),
    badge(Type),
    h("span", { className: "aside" }, firstLine(desc)),
    Owner && userLink(Owner),
    hasFiles && link("Changes", href("changes", "", { path: `${Stream}/...` })),
  );
  element.style.setProperty("--depth", String(depth));
  return element;
}

function tree(streams: Stream[]): Iterable<Branch> {
  // A stream whose parent the user may not see goes to the top, as a mainline does.
  const known = new Set(streams.map(({ Stream }) => Stream));
  const children = Map.groupBy(streams, ({ Parent }) => known.has(Parent) ? Parent : "none");
  function* below(parent: string, depth: number): Iterable<Branch> {
    for (const stream of children.get(parent) ?? []) {
      yield { ...stream, depth };
      yield* below(stream.Stream, depth + 1);
    }
  }
  return below("none", 0);
}

export const streamsView: View = (p4) => {
  const body = h("div", { className: "tree", role: "list" });
  const streams = list<Branch>({
    noun: "streams",
    async *rows() {
      yield* tree(await p4.records("streams"));
    },
    search: ({ Stream, Owner, desc }) => `${Stream} ${Owner} ${desc}`,
  }, { frame: body, body, item: row });
  return { title: "Streams", content: card(undefined, streams) };
};
