// Reports the workspaces that nobody has used for some time, and what is still open in them. It changes nothing.
//
//   deno run --allow-net --allow-env --allow-read --allow-sys examples/stale-workspaces.ts [DAYS]
//
// It finds the server and the login as p4 does: in P4PORT, P4USER, P4CONFIG files and the tickets file.
import { P4, P4Error } from "../mod.ts";

const MS_IN_A_DAY = 86_400_000;

async function report(days: number): Promise<void> {
  await using p4 = await new P4().connect();

  // A large server has many workspaces, so only the stale ones are kept.
  const stale = [];
  for await (const workspace of p4.streamRecords("clients")) {
    const idle = Math.max(0, Math.floor((Date.now() - workspace.Access.getTime()) / MS_IN_A_DAY));
    if (idle >= days) stale.push({ name: workspace.client, owner: workspace.Owner, idle });
  }
  if (stale.length === 0) return console.log(`Every workspace was used in the last ${days} days.`);

  stale.sort((a, b) => b.idle - a.idle || a.name.localeCompare(b.name));
  const rows = [];
  for (const { name, owner, idle } of stale) {
    const opened = await p4.records("opened", "-C", name);
    rows.push({ "Workspace": name, "Owner": owner, "Idle days": idle, "Open files": opened.length });
  }
  console.table(rows);
}

const [days = "90", ...rest] = Deno.args;
if (!/^\d+$/.test(days) || rest.length > 0) {
  console.error("Usage: stale-workspaces.ts [DAYS]\nDAYS is a whole number. The default is 90.");
  Deno.exit(2);
}
try {
  await report(Number(days));
} catch (error) {
  if (!(error instanceof P4Error)) throw error;
  console.error(error.message);
  Deno.exitCode = 1;
}
