import { type FilesResult, type P4, type Revision, unescapePath } from "../../../mod.ts";
import { content } from "./code.ts";
import { badge, card, type Child, firstLine, h, later, link, route, state, when } from "./dom.ts";
import { list } from "./list.ts";
import type { View } from "./page.ts";

const MAX_REVISIONS = 1000;

interface Entry {
  readonly path: string;
  /** A folder has none. */
  readonly file?: FilesResult;
}

const nameOf = (path: string) => unescapePath(path.slice(path.lastIndexOf("/") + 1));

/** Links to the folders above a path. */
function trailOf(path: string): Child {
  const names = path.slice(2).split("/").slice(0, -1);
  const folders = names.map((_, at) => `//${names.slice(0, at + 1).join("/")}`);
  return [link("Depots", "depot"), folders.map((folder) => [" / ", link(nameOf(folder), "depot", folder)])];
}

async function* entriesOf(p4: P4, folder: string | undefined): AsyncIterable<Entry> {
  if (!folder) {
    for await (const { name } of p4.stream("depots")) yield { path: `//${name}` };
    return;
  }
  for await (const { dir } of p4.stream("dirs", "-D", `${folder}/*`)) yield { path: dir };
  for await (const file of p4.stream("files", `${folder}/*`)) yield { path: file.depotFile, file };
}

export const depotView: View = (p4, folder) => ({
  title: folder ? nameOf(folder) : "Depots",
  trail: folder && trailOf(folder),
  content: card(
    undefined,
    list({
      noun: "files or folders",
      rows: () => entriesOf(p4, folder),
      search: ({ path }) => nameOf(path),
      columns: {
        Name: ({ path, file }) =>
          h("a", { className: file ? "file" : "folder", href: route(file ? "file" : "depot", path) }, nameOf(path)),
        Revision: ({ file }) => file && [`#${file.rev} `, badge(file.action)],
        Type: ({ file }) => file?.type ?? "folder",
        Change: ({ file }) => file && link(file.change, "change", file.change),
      },
    }),
  ),
});

export const fileView: View = (p4, path = "", wanted) => ({
  title: nameOf(path),
  trail: trailOf(path),
  content: later(async () => {
    const [file] = await p4.runFilelog("-l", "-m", MAX_REVISIONS, path);
    const shown = file?.revisions.find(({ rev }) => !wanted || rev === Number(wanted));
    if (!shown) return card(undefined, state(file ? `Revision ${wanted} was not found.` : "There is no such file."));
    const { rev, type, action, fileSize } = shown;
    const size = fileSize && ` · ${Number(fileSize).toLocaleString()} bytes`;
    return [
      card(
        [`Revision ${rev}`, h("small", {}, type, size)],
        /delete/.test(action) ? state("This revision deletes the file.") : later(() => content(p4, `${path}#${rev}`)),
      ),
      card("History", history(file.revisions)),
    ];
  }),
});

function history(revisions: Revision[]): HTMLElement {
  return list({
    noun: "revisions",
    rows: () => revisions,
    columns: {
      Revision: ({ depotFile, rev, action }) => [link(`#${rev}`, "file", depotFile, `${rev}`), " ", badge(action)],
      Change: ({ change }) => link(`${change}`, "change", `${change}`),
      Description: ({ desc }) => firstLine(desc),
      User: ({ user }) => link(user, "users", user),
      Submitted: ({ time }) => when(time),
    },
  });
}
