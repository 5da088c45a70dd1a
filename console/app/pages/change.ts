// One change, with a diff for each file that was submitted or shelved.
import { type FileAction, type P4, type RecordOf, unescapePath } from "../../../mod.ts";
import { href } from "../address.ts";
import { asNumber } from "../arguments.ts";
import type { View } from "../page.ts";
import { type Child, h } from "../parts/dom.ts";
import { downloadButton } from "../parts/download.ts";
import { link, pathText, userLink, workspaceLink } from "../parts/links.ts";
import { list } from "../parts/list.ts";
import { later } from "../parts/loading.ts";
import { type DepotFile, difference, preview } from "../parts/preview.ts";
import { table } from "../parts/table.ts";
import { badge, card, state, summary, when } from "../parts/widgets.ts";

type Change = RecordOf<"describe">;

const FILES_OPEN_AT_FIRST = 10;

interface ChangedFile extends DepotFile {
  readonly position: number;
  readonly action: FileAction;
  /** The new revision of a submitted file, and the one that a shelved file is based on. */
  readonly rev: number;
}

function filesOf({ depotFile, type, action, rev }: Change): ChangedFile[] {
  return depotFile.map((path, at) => ({ position: at, path, type: type[at], action: action[at], rev: rev[at] }));
}

/** A few files need no filter. */
function sourceOf(change: Change) {
  const files = filesOf(change), search = ({ path }: ChangedFile) => unescapePath(path);
  return { noun: "files", rows: () => files, search: files.length > FILES_OPEN_AT_FIRST ? search : undefined };
}

export const changeView: View = (p4, { subject }) => {
  const number = asNumber(subject);
  return {
    title: `Change ${number}`,
    trail: link("Changes", href("changes")),
    content: later(async () => {
      const [change] = await p4.records("describe", "-s", number);
      if (!change) return card(undefined, state("There is no such change."));
      const { desc, status, shelved, user, client, time } = change;
      const top = summary(desc, [
        [badge(status), shelved && [" ", badge("shelved")]],
        [" by ", userLink(user), " on ", when(time), " from ", workspaceLink(client)],
      ]);
      if (status === "submitted") return [top, diffs(p4, change)];
      const [shelf] = shelved ? await p4.records("describe", "-s", "-S", number) : [];
      return [top, shelf && [h("h2", {}, "Shelved files"), diffs(p4, shelf)], openFiles(change)];
    }),
  };
};

function openFiles(change: Change): Child {
  const columns = {
    File: ({ path }: ChangedFile) => pathText(path),
    Action: ({ action }: ChangedFile) => badge(action),
    Type: ({ type }: ChangedFile) => type,
  };
  const note = h("small", {}, "Their edits stay on the user's machine until they are shelved or submitted.");
  return card(["Open files", note], table({ ...sourceOf(change), noun: "open files", columns }));
}

function diffs(p4: P4, change: Change): HTMLElement {
  const body = h("div");
  return list(sourceOf(change), { frame: body, body, item: (file) => foldedDiff(p4, change, file) });
}

/** A file's diff is fetched when it is first opened. */
function foldedDiff(p4: P4, { change, status }: Change, file: ChangedFile): HTMLElement {
  const { path, rev, action, position } = file, isShelved = status === "pending";
  const [base, at] = isShelved ? [rev, `@=${change}`] : [rev - 1, `#${rev}`];
  const isNew = base === 0 || /add|branch/.test(action), isDeleted = /delete/.test(action);

  async function load(): Promise<Child> {
    if (/purge|archive/.test(action)) return state("The server no longer holds this revision.");
    if (isDeleted) return isNew ? state("It was branched as deleted.") : await preview(p4, file, `#${base}`, "removed");
    const source = action === "move/add" && await movedFrom(p4, file, isShelved && change);
    const from = source || (!isNew && `${path}#${base}`);
    const shown = await (from ? difference(p4, file, from, at) : preview(p4, file, at, "added"));
    // A shelved file has no page of its own to download it from.
    return [
      source && h("p", { className: "state" }, "Moved from ", pathText(source)),
      shown,
      isShelved && downloadButton(p4, path, at),
    ];
  }

  const view = !(isShelved && isNew) && link("View file", href("file", path, { rev: String(rev) }));
  const title = h("summary", {}, badge(action), pathText(isShelved ? path : path + at), view);
  const details = h("details", { className: "card", open: position < FILES_OPEN_AT_FIRST }, title);
  const loadIfOpen = () => details.open && details.children.length === 1 && details.append(later(load));
  details.addEventListener("toggle", loadIfOpen);
  loadIfOpen();
  return details;
}

/** The revision that a file was moved from. */
async function movedFrom(p4: P4, { path, rev }: ChangedFile, shelf: number | false): Promise<string | undefined> {
  if (shelf) {
    const [file] = await p4.records("fstat", "-Rs", "-e", shelf, path);
    return file?.movedFile && `${file.movedFile}#${rev}`;
  }
  const [file] = await p4.runFilelog("-m", 1, `${path}#${rev}`);
  const move = file.revisions[0].integrations.find(({ how }) => how === "moved from");
  return move && `${move.file}#${move.erev}`;
}
