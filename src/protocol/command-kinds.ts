// What can be told about a command from its words alone.
import { decodeUtf8 } from "../wire/bytes.ts";
import type { Request } from "./request.ts";

type Words = Pick<Request, "name" | "args">;

const names = (list: string): ReadonlySet<string> => new Set(list.split(" "));
const textOf = (arg: string | Uint8Array) => typeof arg === "string" ? arg : decodeUtf8(arg);
const hasFlag = (args: Words["args"], flag: RegExp) => args.some((arg) => flag.test(textOf(arg)));

const LOCAL = "add clean copy delete diff edit integ integrate merge move rec reconcile rename resolve revert shelve " +
  "status submit sync undo unshelve update";

/** All that is special about commands, by their names. */
export const COMMANDS = {
  /** They change nothing, whatever their arguments. */
  reports: names(
    "annotate branches changelists changes clients counters cstat depots describe diff2 dirs filelog files fixes " +
      "fstat grep groups have info integrated interchanges keys labels opened protects resolved reviews servers " +
      "sizes streams users where workspaces",
  ),
  /** They change nothing with `-o`. */
  forms: names(
    "branch change changelist client depot group job jobspec label protect server stream triggers typemap user workspace",
  ),
  /** They read or write local files. */
  local: names(LOCAL),
  /** A server may make them wait for their workspace's lock. */
  locking: names(
    `${LOCAL} change changelist client cstat flush fstat have lock opened reopen resolved unlock workspace`,
  ),
  /** They would make a file with a garbled name. */
  naming: names("add move rename"),
  /** They run without a proof of the user. */
  anonymous: names("info trust"),
  /** They are how `onLoginRequired` does its work, so it does not serve them. */
  aboutLogin: names("login login2 logout passwd password"),
  /** They make a password or a ticket worthless. */
  revoking: names("logout passwd password renameuser"),
  /** Their arguments and answers are secret. */
  secret: names("login login2 passwd password"),
  /** They show stored values, which may be secret. */
  storing: names("configure counter counters key keys property"),
  /** Their records have no lists, but fields such as `depotFile2` or a site's own `Phase1`. */
  flat: names("diff2 jobs streams"),
} as const;

/** Whether a command is known to change nothing, on the server or in the workspace. */
export function onlyReads({ name, args }: Words): boolean {
  if (COMMANDS.reports.has(name)) return true;
  if (name === "counter" || name === "key") return args.length === 1 && textOf(args[0])[0] !== "-";
  // `print -o` writes a file, and `jobs -R` rebuilds an index.
  if (name === "print") return !hasFlag(args, /^-.*o/s);
  if (name === "jobs") return !hasFlag(args, /^-.*R/s);
  return COMMANDS.forms.has(name) && args[0] === "-o" && !hasFlag(args.slice(1), /^-(?![tSv]$)/);
}

/** Whether a command may have made a password or a ticket worthless. */
export function mayRevoke({ name, args, input }: Words & Pick<Request, "input">): boolean {
  if (name === "admin") return args[0] === "resetpassword";
  if (name !== "user") return COMMANDS.revoking.has(name);
  const passwordIn = (form: unknown) =>
    typeof form === "string" || form instanceof Uint8Array
      ? /^Password:\s*(\S*)/im.exec(textOf(form))?.[1]
      : Object.entries(form ?? {}).find(([field]) => /^password$/i.test(field))?.[1];
  const setsPassword = [input].flat().map(passwordIn).some((value) => value !== undefined && value !== "******");
  return setsPassword || args.some((arg) => /^-\w*[dD]/.test(textOf(arg)));
}
