// What the server is running now.
import { type P4, P4Error, type RecordOf } from "../../../mod.ts";
import type { View } from "../page.ts";
import { type Child, fill, h } from "../parts/dom.ts";
import { userLink } from "../parts/links.ts";
import { isForbidden, later } from "../parts/loading.ts";
import { type Columns, table } from "../parts/table.ts";
import { badge, card, duration, state } from "../parts/widgets.ts";

type Process = RecordOf<"monitor">;

const MONITOR_IS_OFF = 7305;
const STATUSES = { R: "running", T: "terminated", P: "paused", B: "background", F: "finishing", I: "idle" };

const COLUMNS: Columns<Process> = {
  Process: ({ id }) => String(id),
  Command: ({ command, args = "" }) => h("code", {}, `${command} ${args}`),
  Status: ({ status }) => badge(STATUSES[status] ?? status),
  Time: ({ time }) => duration(time),
  User: ({ user }) => user && userLink(user),
};

/** Only a super user or an operator may ask for these, and for the arguments. */
const DETAILS: Columns<Process> = { Host: ({ host }) => host, Program: ({ prog }) => prog };

function longestFirst(processes: Process[], columns: Columns<Process>): HTMLElement {
  return table({
    noun: "commands",
    rows: () => processes.sort((a, b) => b.time - a.time),
    search: ({ id, user, command, args = "", host = "", prog = "" }) => [id, user, command, args, host, prog].join(" "),
    columns,
  });
}

async function commands(p4: P4): Promise<Child> {
  try {
    const detailed = await p4.records("monitor", "show", "-ael").catch((error) => {
      if (!isForbidden(error)) throw error;
    });
    if (detailed) return longestFirst(detailed, { ...COLUMNS, ...DETAILS });
    return longestFirst(await p4.records("monitor", "show"), COLUMNS);
  } catch (error) {
    if (!(error instanceof P4Error && error.msgid === MONITOR_IS_OFF)) throw error;
    return state('This server does not track its commands. Run "p4 configure set monitor=1", and reload this page.');
  }
}

export const commandsView: View = (p4) => {
  const content = card(undefined);
  const refresh = () => fill(content, later(() => commands(p4)));
  refresh();
  return { title: "Running commands", tools: h("button", { onclick: refresh }, "Refresh"), content };
};
