// The Windows registry, through the system's `reg.exe`. Each key is read once in the life of the process.
import { builtin, isWindows } from "../../runtime/abilities.ts";
import { environmentVariable, temporaryDirectory } from "../host.ts";
import { canRead, canRun, canWrite } from "../../runtime/permissions.ts";
import { parseRegistryFile } from "./registry-file.ts";

const USER_KEY = "HKCU\\Software\\Perforce\\Environment";
/** `p4` asks for the 32-bit view of the machine's key, which a 32-bit program gets without asking. */
const machineKey = () =>
  `HKLM\\Software\\${builtin("process").arch === "ia32" ? "" : "WOW6432Node\\"}Perforce\\Environment`;
const CODE_PAGE_KEY = "HKLM\\System\\CurrentControlSet\\Control\\Nls\\CodePage";
const TIMEOUT_MS = 20_000;

/** By key, its values; `undefined` where it is missing or could not be read. */
const keys = new Map<string, Map<string, string> | undefined>();

/** By its full path, because Windows would look in the current directory first. */
const regExe = () => `${environmentVariable("SystemRoot") ?? "C:\\Windows"}\\System32\\reg.exe`;

function reg(...args: string[]): boolean {
  const { status, error } = builtin("child_process")
    .spawnSync(regExe(), args, { stdio: "ignore", windowsHide: true, timeout: TIMEOUT_MS });
  if (error) throw error;
  return status === 0;
}

/** Where an export may go, if the runtime allows all that it takes. */
function exportDirectory(): string | undefined {
  const directory = isWindows() && canRun(regExe()) ? temporaryDirectory() : undefined;
  return directory && canRead(directory) && canWrite(directory) ? directory : undefined;
}

/** `reg query` would be simpler, but it prints in the console's code page, and so changes characters unnoticed. */
function exportKey(key: string, directory: string): Map<string, string> | undefined {
  const fs = builtin("fs");
  const folder = fs.mkdtempSync(`${directory}\\p4wire-`), file = `${folder}\\key.reg`;
  try {
    return reg("export", key, file, "/y") ? parseRegistryFile(fs.readFileSync(file, "utf16le")) : undefined;
  } finally {
    fs.rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  }
}

let hasFailed = false;

function readKey(key: string): Map<string, string> | undefined {
  if (keys.has(key)) return keys.get(key);
  const directory = exportDirectory();
  if (!directory || hasFailed) return undefined;
  try {
    keys.set(key, exportKey(key, directory));
  } catch {
    hasFailed = true;
  }
  return keys.get(key);
}

/** What `p4 set` stored for this user, or else `p4 set -s` for the machine. */
export function registryVariable(name: string): string | undefined {
  return readKey(USER_KEY)?.get(name.toUpperCase()) ?? readKey(machineKey())?.get(name.toUpperCase());
}

/** Whether a variable that `registryVariable` does not find may be there all the same. */
export function isRegistryUnreadable(): boolean {
  // `reg.exe` fails alike for a key that is missing and under a policy that bars it. The code page's key always exists.
  return isWindows() && (!(readKey(USER_KEY) ?? readKey(machineKey()) ?? readKey(CODE_PAGE_KEY)) || hasFailed);
}

/** The number of the system's ANSI code page, such as 1252. */
export function ansiCodePage(): number | undefined {
  return Number(readKey(CODE_PAGE_KEY)?.get("ACP")) || undefined;
}

/** Stores a variable for this user, or removes it if the value is empty. Returns false where it may not even try. */
export function setRegistryVariable(name: string, value: string): boolean {
  if (!exportDirectory()) return false;
  // Another program may have changed the key, so the old values cannot tell what there is to remove.
  keys.delete(USER_KEY);
  const isDone = value
    ? reg("add", USER_KEY, "/v", name, "/t", "REG_SZ", "/d", value, "/f")
    : reg("delete", USER_KEY, "/v", name, "/f") ||
      !isRegistryUnreadable() && !readKey(USER_KEY)?.has(name.toUpperCase());
  if (!isDone) throw new Error("reg.exe refused the change");
  return true;
}
