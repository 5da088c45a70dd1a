// One file: the content of a revision, its history, and who has it open.
import type { P4, Revision } from "../../../mod.ts";
import { href } from "../address.ts";
import { asDepotPath, asNumber } from "../arguments.ts";
import type { View } from "../page.ts";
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
async function revisionsOf(p4: P4, path: string, count: number, rev?: number): Promise<Revision[]> {
  // A file that does not exist is a warning.
  const quiet = p4.with({ exceptionLevel: 1 });
  const [file] = await quiet.runFilelog("-l", "-m", count, rev === undefined ? path : `${path}#${rev}`);
  return file?.revisions ?? [];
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
      isHistory ? card(undefined, history(p4, path)) : later(() => content(p4, path, rev)),
    ],
  };
};

async function content(p4: P4, path: string, wanted?: number): Promise<Child> {
  const [[head], [shown], opened] = await Promise.all([
    revisionsOf(p4, path, 1),
    revisionsOf(p4, path, 1, wanted),
    p4.records("opened", "-a", path),
  ]);
  if (!head) return card(undefined, state("No file has been submitted at this path."));
  if (!shown || shown.rev !== (wanted ?? head.rev)) return card(undefined, state(`There is no revision ${wanted}.`));
  const { rev, type, action, fileSize, desc, change, user, time } = shown;
  const step = (label: string, rev: number) => link(label, href("file", path, { rev: String(rev) }));
  const hasContent = !/delete|purge|archive/.test(action);
  const title = [
    `Revision ${rev} of ${head.rev}`,
    h("small", {}, type, fileSize && ` · ${Number(fileSize).toLocaleString()} bytes`),
    rev > 1 && step("Older", rev - 1),
    rev < head.rev && step("Newer", rev + 1),
    hasContent && downloadButton(p4, path, `#${rev}`),
  ];
  const missing = /delete/.test(action) ? "This revision deletes the file." : "The server no longer holds its content.";
  return [
    summary(
      desc,
      [badge(action), " in change ", changeLink(change), " by ", userLink(user), " on ", when(time)],
      ...opened.map(holder),
    ),
    card(title, hasContent ? later(() => preview(p4, { path, type }, `#${rev}`)) : state(missing)),
  ];
}

function history(p4: P4, path: string): HTMLElement {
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
      Change: ({ change }) => changeLink(change),
      User: ({ user }) => userLink(user),
      Date: ({ time }) => when(time),
    },
  });
}

/** The history of a branched or moved file goes on in the file that it came from. */
function origin({ how, file, erev }: Revision["integrations"][number]): Child {
  const other = link(pathText(`${file}#${erev}`), href("file", file, { tab: "history" }));
  return how.endsWith("from") && h("p", { className: "aside" }, `${how} `, other);
}
