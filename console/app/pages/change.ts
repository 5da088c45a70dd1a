// One change, with a diff for each file that was submitted or shelved.
import { type FileAction, P4, P4Error, type RecordOf, unescapePath } from "../../../mod.ts";
import { href } from "../address.ts";
import { asNumber } from "../arguments.ts";
import type { View } from "../page.ts";
import { MAX_TEXT } from "../parts/code.ts";
import { type Child, h } from "../parts/dom.ts";
import { downloadButton } from "../parts/download.ts";
import { changeLink, link, pathText, userLink, workspaceLink } from "../parts/links.ts";
import { list } from "../parts/list.ts";
import { later } from "../parts/loading.ts";
import { kept } from "../parts/place.ts";
import { type DepotFile, difference, preview } from "../parts/preview.ts";
import { table } from "../parts/table.ts";
import { badge, card, state, summary, when } from "../parts/widgets.ts";
import { revisionsOf } from "./file.ts";

type Change = RecordOf<"describe">;

const FILES_OPEN_AT_FIRST = 10;

interface ChangedFile extends DepotFile {
  readonly position: number;
  readonly action: FileAction;
  /** The new revision of a submitted file, and the one that a shelved file is based on. */
  readonly rev: number;
  readonly size: number;
}

function filesOf({ depotFile, type, action, rev, fileSize }: Change): ChangedFile[] {
  return depotFile.map((path, at) => ({
    position: at,
    path,
    type: type[at],
    action: action[at],
    rev: rev[at],
    size: fileSize?.[at] ?? 0,
  }));
}

/** A few files need no filter. */
function sourceOf(change: Change) {
  const files = filesOf(change), search = ({ path }: ChangedFile) => unescapePath(path);
  return { noun: "files", rows: () => files, search: files.length > FILES_OPEN_AT_FIRST ? search : undefined };
}

/** A submit can give a change a new number. `-O` finds it by the one that it had while it was pending. */
async function describe(p4: P4, number: number): Promise<Change | undefined> {
  for (const flags of [["-s"], ["-s", "-O"]]) {
    const [change] = await p4.records("describe", flags, number).catch((error) => {
      if (error instanceof P4Error && [P4.EV_UNKNOWN, P4.EV_EMPTY].some((kind) => kind === error.generic)) return [];
      throw error;
    });
    if (change) return change;
  }
}

export const changeView: View = (p4, { subject }) => {
  const number = asNumber(subject);
  return {
    title: `Change ${number}`,
    trail: link("Changes", href("changes")),
    content: later(async () => {
      const change = await describe(p4, number);
      if (!change) return card(undefined, state("There is no such change."));
      const { desc, status, shelved, user, client, time } = change;
      const top = summary(desc, [
        [badge(status), shelved && [" ", badge("shelved")]],
        [" by ", userLink(user), " on ", when(time), " from ", workspaceLink(client)],
      ], change.change !== number && [`Change ${number} was submitted as change `, changeLink(change.change), "."]);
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
function foldedDiff(p4: P4, change: Change, file: ChangedFile): HTMLElement {
  const { path, rev, action, position } = file, isShelved = change.status === "pending";
  const at = isShelved ? `@=${change.change}` : `#${rev}`;
  // A shelved file has no page of its own to download it from.
  const load = async () => [
    await diffOf(p4, file, at, isShelved && change.change),
    isShelved && !/delete/.test(action) && downloadButton(p4, path, at),
  ];
  const hasPage = !isShelved || (rev > 0 && !/add|branch/.test(action));
  const view = hasPage && link("View file", href("file", path, { rev: String(rev) }));
  const title = h("summary", {}, badge(action), pathText(isShelved ? path : path + at), view);
  const place = kept(`fold of ${path}`, { open: position < FILES_OPEN_AT_FIRST });
  const details = h("details", { className: "card", open: place.open }, title);
  function loadIfOpen(): void {
    place.open = details.open;
    if (details.open && details.children.length === 1) details.append(later(load));
  }
  details.addEventListener("toggle", loadIfOpen);
  loadIfOpen();
  return details;
}

const note = (...content: Child[]) => h("p", { className: "state" }, content);

async function diffOf(p4: P4, file: ChangedFile, at: string, shelf: number | false): Promise<Child> {
  const { path, rev, action, size } = file;
  if (/purge|archive/.test(action)) return state("The server no longer holds this revision.");
  if (size > MAX_TEXT) return state("This file is too large to show here. It can be downloaded.");
  if (action === "move/delete") {
    const target = await movedTo(p4, file, shelf);
    return target ? note("Moved to ", pathText(target)) : state("This file was moved.");
  }
  const source = action === "move/add" && await movedFrom(p4, file, shelf);
  if (source) return [note("Moved from ", pathText(source)), await difference(p4, file, source, at)];

  const isDeleted = action === "delete", expected = shelf ? rev : rev - 1;
  if (expected === 0 || /add|branch/.test(action)) {
    return isDeleted ? state("It was branched as deleted.") : await preview(p4, file, at, "added");
  }
  // The revision before it can have been obliterated or purged.
  const base = (await revisionsOf(p4, path, 2, rev)).find((one) => one.rev <= expected);
  if (!base || /purge|archive/.test(base.action)) {
    const shown = !isDeleted && await preview(p4, file, at);
    return [state("The earlier revision has no content to compare with."), shown];
  }
  const gap = base.rev < expected && state(`Revision ${expected} is gone, so this is compared with #${base.rev}.`);
  if (/delete/.test(base.action)) {
    return [gap, isDeleted ? state("It was deleted already.") : await preview(p4, file, at, "added")];
  }
  if (isDeleted) return [gap, await preview(p4, { path, type: base.type }, `#${base.rev}`, "removed")];
  return [gap, await difference(p4, file, `${path}#${base.rev}`, at)];
}

/** The other name of a file that is moved in a shelf. */
async function shelvedTwin(p4: P4, path: string, shelf: number): Promise<string | undefined> {
  return (await p4.records("fstat", "-Rs", "-e", shelf, path))[0]?.movedFile;
}

/** The revision that a file was moved from. */
async function movedFrom(p4: P4, { path, rev }: ChangedFile, shelf: number | false): Promise<string | undefined> {
  if (shelf) return await shelvedTwin(p4, path, shelf).then((twin) => twin && `${twin}#${rev}`);
  const [revision] = await revisionsOf(p4, path, 1, rev);
  const move = revision?.integrations.find(({ how }) => how === "moved from");
  return move && `${move.file}#${move.erev}`;
}

/** The server notes a move on the revision before the one that deletes the file. */
async function movedTo(p4: P4, { path, rev }: ChangedFile, shelf: number | false): Promise<string | undefined> {
  if (shelf) return await shelvedTwin(p4, path, shelf);
  const revisions = await revisionsOf(p4, path, 2, rev);
  return revisions.flatMap(({ integrations }) => integrations).find(({ how }) => how === "moved into")?.file;
}
