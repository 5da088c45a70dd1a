// The depots, and the files and folders in one folder.
import type { P4, RecordOf } from "../../../mod.ts";
import { href } from "../address.ts";
import { asDepotPath } from "../arguments.ts";
import type { View } from "../page.ts";
import { depotTypeOf, hasOwnChanges } from "../parts/depots.ts";
import { type Child, h } from "../parts/dom.ts";
import { changeLink, nameOf, pathText, searchLinks, trailOf } from "../parts/links.ts";
import { table } from "../parts/table.ts";
import { badge, card, when } from "../parts/widgets.ts";

interface Entry {
  readonly path: string;
  readonly type: string;
  /** A folder has none. */
  readonly file?: RecordOf<"files">;
  /** The type of its depot. */
  readonly depot?: string;
}

/** These depots list their files only with a flag, and have no folders or file pages. */
const STORES: Record<string, string> = { archive: "-A", unload: "-U" };

async function* entriesOf(p4: P4, folder: string): AsyncIterable<Entry> {
  if (!folder) {
    for await (const { name, type } of p4.streamRecords("depots")) yield { path: `//${name}`, type: `${type} depot` };
    return;
  }
  const depot = await depotTypeOf(p4, folder), store = STORES[depot];
  if (!store) {
    for await (const { dir } of p4.streamRecords("dirs", "-D", `${folder}/*`)) yield { path: dir, type: "folder" };
  }
  for await (const file of p4.streamRecords("files", store ? [store, `${folder}/...`] : `${folder}/*`)) {
    yield { path: file.depotFile, type: file.type, file, depot };
  }
}

function changeOf({ file, depot = "" }: Entry): Child {
  if (!file || !(file.change > 0)) return undefined;
  return hasOwnChanges(depot) ? changeLink(file.change) : String(file.change);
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
          Name: ({ path, file, depot = "" }) =>
            STORES[depot] ? pathText(path) : h(
              "a",
              { className: file ? "file" : "folder", href: href(file ? "file" : "depot", path) },
              nameOf(path),
            ),
          Type: ({ type }) => type,
          Revision: ({ file }) => file && [`#${file.rev} `, badge(file.action)],
          Change: changeOf,
          Date: ({ file }) => file && when(file.time),
        },
      }),
    ),
  };
};
