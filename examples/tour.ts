// A tour of p4wire, through the relay: `npm start`, or `npm start -- PORT` to look at your own server.
import { styleText } from "node:util";
import { memoryFileSystem, memoryTicketStore, P4, type P4Options } from "../mod.ts";
import { startRelay } from "../relay/mod.ts";
import { SAMPLE_LOGIN } from "./sample/depot.ts";
import { findServer, main, type Server } from "./sample/server.ts";

const MAX_LINES = 20;
const MAX_PRINTED_BYTES = 1_000_000;

export async function tour({ kind, target, note }: Omit<Server, keyof AsyncDisposable>): Promise<void> {
  await using relay = await startRelay({ port: 0, targets: { main: target } });
  const port = `${relay.url}/main`, readOnly = kind === "given";
  console.log(`${note}${readOnly ? " The tour only reads." : ""}\nEvery command goes through the relay at ${port}.`);

  const sample: P4Options = { ...SAMPLE_LOGIN, client: "admin-lander", host: "sample", cwd: "/" };
  // Without a password, the ticket from "p4 login" is used. A new ticket stays in memory.
  const settings = readOnly ? { password: new P4().env("P4PASSWD") } : sample;
  const ticketStore = settings.password ? memoryTicketStore() : undefined;
  await using p4 = await new P4({ ...settings, port, ticketStore, fileSystem: memoryFileSystem() }).connect();

  if (settings.password) {
    step("Log in", "await p4.runLogin()");
    await p4.runLogin();
  } else {
    step("Check the login", 'await p4.runLogin("-s")');
    await p4.runLogin("-s");
  }
  const [info] = await p4.runInfo();
  show(`Logged in as ${p4.user} on ${info.serverVersion}`);

  step("List changes", 'await p4.records("changes", "-l", "-s", "submitted", "-m", 5)');
  const changes = await p4.records("changes", "-l", "-s", "submitted", "-m", 5);
  show(changes.map(({ change, time, user, desc }) => row(`${change}`, time, user, desc)).join("\n"));

  step("Read a form", "await p4.fetchUser()");
  const { User, FullName, Email } = await p4.fetchUser();
  show(JSON.stringify({ User, FullName, Email }, null, 2));

  const path = readOnly ? changes[0] && await someFile(p4, changes[0].change) : "//depot/lander/main/src/physics.ts";
  if (path) await showFile(p4, path);
  if (!readOnly) await submitFromMemory(p4);
  console.log(`\nThat was examples/tour.ts. For the same in a browser, try "npm run console".`);
}

async function someFile(p4: P4, change: number): Promise<string | undefined> {
  // A change may hold no file that this user can see.
  const [file] = await p4.records("files", "-m", 1, `//...@${change},@${change}`);
  return file?.depotFile;
}

async function showFile(p4: P4, path: string): Promise<void> {
  step("A file's history", `await p4.runFilelog("-l", "-m", 5, "${path}")`);
  const [{ revisions }] = await p4.runFilelog("-l", "-m", 5, path);
  show(revisions.map(({ rev, time, user, desc }) => row(`#${rev}`, time, user, desc)).join("\n"));

  step("Its content", `await p4.runPrint("${path}")`);
  const [{ fileSize, action }] = revisions;
  if (fileSize === undefined) return show(`The last action was "${action}", so there is none.`);
  if (+fileSize > MAX_PRINTED_BYTES) return show(`It has ${fileSize} bytes, which is too much for a tour.`);
  const [, content] = await p4.runPrint(path);
  show(typeof content === "string" ? content : `${fileSize} bytes of binary data`);
}

async function submitFromMemory(p4: P4): Promise<void> {
  step("Submit without a disk", 'await p4.tempClient("tour", "admin-lander", async ({ Root }) => { … })');
  const change = await p4.tempClient("tour", "admin-lander", async ({ Root }) => {
    await p4.fileSystem.writeFile(`${Root}/main/NEWS.md`, "Written in memory.\n");
    await p4.runAdd("main/NEWS.md");
    const [{ submittedChange }] = await p4.records("submit", "-d", "Add the news");
    return submittedChange;
  });
  const [{ depotFile }] = await p4.records("files", "//depot/lander/main/NEWS.md");
  show(`Change ${change} added ${depotFile}. The temporary client is gone again.`);
}

function step(title: string, code: string): void {
  console.log(`\n${styleText("bold", title)}  ${styleText("cyan", code)}`);
}

function row(id: string, time: Date, user: string, description: string): string {
  return `${id.padStart(2)}  ${time.toISOString().slice(0, 10)}  ${user.padEnd(6)} ${description.split("\n")[0]}`;
}

function show(text: string): void {
  // A server's text must not drive the terminal.
  const lines = (text.trimEnd() || "(none)").replace(/[^\P{Cc}\t\n]/gu, "").split("\n");
  if (lines.length > MAX_LINES) lines.splice(MAX_LINES, Infinity, "…");
  for (const line of lines) console.log(`  ${line}`.trimEnd());
}

if (import.meta.main) {
  await main("npm start", async (args) => {
    await using server = await findServer(args, new URL("sample/tour.msgpack", import.meta.url));
    await tour(server);
  });
}
