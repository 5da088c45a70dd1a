// The depots, and the files and folders in one folder.
import type { P4, RecordOf } from "../../../mod.ts";
import { href } from "../address.ts";
import { asDepotPath } from "../arguments.ts";
import type { View } from "../page.ts";
import { h } from "../parts/dom.ts";
import { changeLink, nameOf, searchLinks, trailOf } from "../parts/links.ts";
import { table } from "../parts/table.ts";
import { badge, card, when } from "../parts/widgets.ts";

interface Entry {
  readonly path: string;
  readonly type: string;
  /** A folder has none. */
  readonly file?: RecordOf<"files">;
}

async function* entriesOf(p4: P4, folder: string): AsyncIterable<Entry> {
  if (!folder) {
    for await (const { name, type } of p4.streamRecords("depots")) yield { path: `//${name}`, type: `${type} depot` };
    return;
  }
  for await (const { dir } of p4.streamRecords("dirs", "-D", `${folder}/*`)) yield { path: dir, type: "folder" };
  for await (const file of p4.streamRecords("files", `${folder}/*`)) {
    yield { path: file.depotFile, type: file.type, file };
  }
}

export const depotView: View = (p4, { subject }) => {
  const folder = subject && asDepotPath(subject);
  return {
    title: folder ? nameOf(folder) : "Depots",
    trail: folder && trailOf(folder),
    tools: folder && searchLinks({ path: `${folder}/...` }),
    content: card(
      undefined,
      table({
        noun: "files or folders",
        rows: () => entriesOf(p4, folder),
        search: ({ path }) => nameOf(path),
        columns: {
          Name: ({ path, file }) =>
            h("a", { className: file ? "file" : "folder", href: href(file ? "file" : "depot", path) }, nameOf(path)),
          Type: ({ type }) => type,
          Revision: ({ file }) => file && [`#${file.rev} `, badge(file.action)],
          Change: ({ file }) => file && changeLink(file.change),
          Date: ({ file }) => file && when(file.time),
        },
      }),
    ),
  };
};
