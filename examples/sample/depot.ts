// Fills an empty server with the users, groups, workspaces and changes that the examples show.
import { memoryFileSystem, memoryTicketStore, P4 } from "../../mod.ts";
import { HISTORY, type SampleChange } from "./files.ts";

/** The sample server's super user. The server lives on the loopback address, and only as long as an example. */
export const SAMPLE_LOGIN = { user: "admin", password: "Sample-password-1" };

const USERS = { admin: "Administrator", art: "Artist", build: "Build service", dev: "Developer" };
const GROUPS = { admins: ["admin"], automation: ["build"], team: ["admin", "art", "dev"] };

export async function fillSampleDepot(port: string): Promise<void> {
  const settings = { port, client: "admin-lander", host: "sample", cwd: "/", ...SAMPLE_LOGIN };
  await using p4 = await new P4({ ...settings, fileSystem: memoryFileSystem(), ticketStore: memoryTicketStore() })
    .connect();
  const as = (user: string) => p4.with({ user, client: `${user}-lander`, cwd: `/work/${user}` });

  for (const [User, FullName] of Object.entries(USERS)) {
    const own = as(User);
    await own.saveUser({ User, FullName, Email: `${User}@example.com` });
    await own.saveClient({
      ...await own.fetchClient(),
      Host: "",
      Root: own.cwd,
      Description: `${FullName}'s copy of Lander.`,
      View: [`//depot/lander/... //${own.client}/...`],
    });
  }
  for (const [Group, Users] of Object.entries(GROUPS)) await p4.saveGroup({ ...await p4.fetchGroup(Group), Users });

  for (const change of HISTORY) {
    const number = await submit(as(change.user), change);
    const date = new Date(Date.now() - change.hoursAgo * 3_600_000).toLocaleString("sv").replaceAll("-", "/");
    await p4.saveChange({ ...await p4.fetchChange(number), Date: date }, "-f");
  }
  await as("dev").runSync();
  await as("dev").runEdit("main/index.html");

  await p4.saveProtect({ Protections: ["write user * * //...", "super group admins * //..."] });
  for (const user of Object.keys(USERS)) await as(user).runPassword("", SAMPLE_LOGIN.password);
}

async function submit(p4: P4, change: SampleChange): Promise<number> {
  const { fileSystem, cwd } = p4;
  await fileSystem.makeDirectory(cwd);
  await p4.records("sync");
  for (const [path, content] of Object.entries(change.add ?? {})) {
    await fileSystem.writeFile(`${cwd}/${path}`, content);
    await p4.runAdd(path);
  }
  for (const [path, replacements] of Object.entries(change.edit ?? {})) {
    await p4.runEdit(path);
    const before = await fileSystem.readTextFile(`${cwd}/${path}`);
    await fileSystem.writeFile(`${cwd}/${path}`, replacements.reduce((text, [a, b]) => text.replace(a, b), before));
  }
  if (change.delete) await p4.runDelete(change.delete);
  if (change.branch) await p4.runIntegrate(change.branch.map((folder) => `${folder}/...`));
  const [{ submittedChange }] = await p4.records("submit", "-d", change.description);
  return submittedChange;
}
