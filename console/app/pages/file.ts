// One file: the content of a revision, its history, and who has it open.
import type { P4, Revision } from "../../../mod.ts";
import { href } from "../address.ts";
import { asDepotPath, asNumber } from "../arguments.ts";
import type { View } from "../page.ts";
import { depotTypeOf, hasOwnChanges } from "../parts/depots.ts";
import { type Child, h } from "../parts/dom.ts";
import { downloadButton } from "../parts/download.ts";
import { changeLink, link, nameOf, pathText, trailOf, userLink } from "../parts/links.ts";
import { later } from "../parts/loading.ts";
import { preview } from "../parts/preview.ts";
import { table } from "../parts/table.ts";
import { badge, card, firstLine, state, summary, tabs, when } from "../parts/widgets.ts";
import { holder } from "./opened.ts";

const BATCH = 1000;

/** The newest revisions, or the newest up to `rev`. */
export async function revisionsOf(p4: P4, path: string, count: number, rev?: number): Promise<Revision[]> {
  // A file that does not exist is a warning.
  const quiet = p4.with({ exceptionLevel: 1 });
  const [file] = await quiet.runFilelog("-l", "-m", count, rev === undefined ? path : `${path}#${rev}`);
  return file?.revisions ?? [];
}

/** Numbers have gaps where revisions were obliterated. */
async function revisionAfter(p4: P4, path: string, rev: number): Promise<number | undefined> {
  const [next] = await revisionsOf(p4, path, 1, rev + 1);
  return next?.rev > rev ? next.rev : (await p4.records("files", "-a", `${path}#${rev + 1},#head`)).at(-1)?.rev;
}

export const fileView: View = (p4, { subject, query }) => {
  const path = asDepotPath(subject), rev = query.rev ? asNumber(query.rev) : undefined;
  const sides = { Content: href("file", path, { rev: query.rev }), History: href("file", path, { tab: "history" }) };
  const isHistory = query.tab === "history";
  return {
    title: nameOf(path),
    trail: trailOf(path),
    content: [
      tabs(isHistory ? sides.History : sides.Content, sides),
      isHistory
        ? card(undefined, later(async () => history(p4, path, await depotTypeOf(p4, path))))
        : later(() => content(p4, path, rev)),
    ],
  };
};

async function content(p4: P4, path: string, wanted?: number): Promise<Child> {
  const depot = await depotTypeOf(p4, path);
  const [[head], [shown, older], opened] = await Promise.all([
    revisionsOf(p4, path, 1),
    revisionsOf(p4, path, 2, wanted),
    p4.records("opened", "-a", path),
  ]);
  if (!head) return card(undefined, state("No file has been submitted at this path."));
  if (!shown || shown.rev !== (wanted ?? head.rev)) return card(undefined, state(`There is no revision ${wanted}.`));
  const { rev, type, action, fileSize, desc, change, user, time } = shown;
  const step = (label: string, rev: number) => link(label, href("file", path, { rev: String(rev) }));
  const newer = rev < head.rev && await revisionAfter(p4, path, rev);
  const source = hasOwnChanges(depot)
    ? [" in change ", changeLink(change), " by ", userLink(user)]
    : depot === "remote" && ` in change ${change} of another server`;
  const hasContent = !/delete|purge|archive/.test(action);
  const title = [
    `Revision ${rev} of ${head.rev}`,
    h("small", {}, type, fileSize && ` · ${Number(fileSize).toLocaleString()} bytes`),
    older && step("Older", older.rev),
    !!newer && step("Newer", newer),
    hasContent && downloadButton(p4, path, `#${rev}`),
  ];
  const missing = /delete/.test(action) ? "This revision deletes the file." : "The server no longer holds its content.";
  return [
    summary(
      desc,
      [badge(action), source, " on ", when(time)],
      ...opened.map(holder),
    ),
    card(title, hasContent ? later(() => preview(p4, { path, type }, `#${rev}`)) : state(missing)),
  ];
}

function history(p4: P4, path: string, depot: string): HTMLElement {
  const isOwn = hasOwnChanges(depot);
  return table<Revision>({
    noun: "revisions",
    batch: BATCH,
    async *rows(last) {
      yield* await revisionsOf(p4, path, BATCH, last && last.rev - 1);
    },
    search: ({ change, desc, user }) => `${change} ${desc} ${user}`,
    columns: {
      Revision: ({ rev, action }) => [link(`#${rev}`, href("file", path, { rev: String(rev) })), " ", badge(action)],
      Description: ({ desc, integrations }) => [firstLine(desc), integrations.map(origin)],
      Change: ({ change }) => isOwn ? changeLink(change) : change > 0 && String(change),
      User: ({ user }) => isOwn ? userLink(user) : user,
      Date: ({ time }) => when(time),
    },
  });
}

/** The history of a branched or moved file goes on in the file that it came from. */
function origin({ how, file, erev }: Revision["integrations"][number]): Child {
  const other = link(pathText(`${file}#${erev}`), href("file", file, { tab: "history" }));
  return how.endsWith("from") && h("p", { className: "aside" }, `${how} `, other);
}
