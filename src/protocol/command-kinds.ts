// What can be told about a command from its words alone.
import { decodeUtf8 } from "../wire/bytes.ts";
import type { Request } from "./request.ts";

type Words = Pick<Request, "name" | "args">;

const names = (list: string) => new Set(list.split(" "));
const textOf = (arg: string | Uint8Array) => typeof arg === "string" ? arg : decodeUtf8(arg);
const hasFlag = (args: Words["args"], flag: RegExp) => args.some((arg) => flag.test(textOf(arg)));

const REPORTS = names(
  "annotate branches changelists changes clients counters cstat depots describe diff2 dirs filelog files fixes fstat " +
    "grep groups have info integrated interchanges keys labels opened protects resolved reviews servers sizes " +
    "streams users where workspaces",
);
const FORMS = names(
  "branch change changelist client depot group job jobspec label protect server stream triggers typemap user workspace",
);
const WORKSPACE_COMMANDS = names(
  "add clean delete diff edit move reconcile resolve revert shelve status submit sync unshelve",
);

/** Whether a command is one of the usual ones that read or write local files. */
export function usesWorkspace(name: string): boolean {
  return WORKSPACE_COMMANDS.has(name);
}

/** Whether a command is known to change nothing, on the server or in the workspace. */
export function onlyReads({ name, args }: Words): boolean {
  if (REPORTS.has(name)) return true;
  if (name === "counter" || name === "key") return args.length === 1 && textOf(args[0])[0] !== "-";
  // `print -o` writes a file, and `jobs -R` rebuilds an index.
  if (name === "print") return !hasFlag(args, /^-.*o/s);
  if (name === "jobs") return !hasFlag(args, /^-.*R/s);
  return FORMS.has(name) && args[0] === "-o" && !hasFlag(args.slice(1), /^-(?![tSv]$)/);
}

/** Whether a command may have made a password or a ticket worthless. */
export function mayRevoke({ name, args, input }: Words & Pick<Request, "input">): boolean {
  if (name === "admin") return args[0] === "resetpassword";
  if (name !== "user") return name === "logout" || name === "passwd" || name === "password" || name === "renameuser";
  const passwordIn = (form: unknown) =>
    typeof form === "string" || form instanceof Uint8Array
      ? /^Password:\s*(\S*)/im.exec(textOf(form))?.[1]
      : Object.entries(form ?? {}).find(([field]) => /^password$/i.test(field))?.[1];
  const setsPassword = [input].flat().map(passwordIn).some((value) => value !== undefined && value !== "******");
  return setsPassword || args.some((arg) => /^-\w*[dD]/.test(textOf(arg)));
}
