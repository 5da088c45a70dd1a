import { P4Error, reasonOf } from "../errors.ts";
import { allEnvironmentVariables, canRead, canWrite, environmentVariable, isWindows } from "../platform/host.ts";
import { readSmallFile, replaceSmallFile } from "../platform/small-file.ts";
import { encodeUtf8 } from "../wire/bytes.ts";
import { pathsFor } from "../files/paths.ts";
import { decodeTextFile, linesOf } from "./text-file.ts";
import { tunablesIn } from "./tunables.ts";

export type SettingSource = "config" | "enviro" | "process";

/** Perforce's variables as they were at one moment. Their values stay out of `inspect` and JSON. */
export interface Environment {
  /** The value from the nearest P4CONFIG file that has one, else the process, else the P4ENVIRO file. */
  get(name: string): string | undefined;
  sourceOf(name: string): SettingSource | undefined;
  /** A tunable from the P4ENVIRO and P4CONFIG files. A numeric one comes as plain digits, within its range. */
  tunable(name: string): string | undefined;
  /** Whether a variable may be set in a place that this program is not allowed to read. */
  mayBeHidden(name: string): boolean;
  /** The outermost P4CONFIG file, which is the one that P4Python names. */
  readonly configFile: string | undefined;
  /** Every P4CONFIG file in effect, nearest first. */
  readonly configFiles: string[];
  readonly enviroFile: string | undefined;
  readonly home: string | undefined;
  readonly ticketFile: string | undefined;
  readonly trustFile: string | undefined;
}

interface Setting {
  readonly value: string | undefined;
  readonly source: SettingSource | undefined;
}

const paths = pathsFor(isWindows ? "windows" : "posix");
/** In `p4`, a variable of the process hides one that `p4 set` stored in the P4ENVIRO file. */
const PRECEDENCE = ["config", "process", "enviro"] as const;
const HOME = isWindows ? "USERPROFILE" : "HOME";

function keyOf(name: string): string {
  return isWindows ? name.toUpperCase() : name;
}

function parseLine(line: string): { key: string; value: string } | undefined {
  const equals = line.indexOf("=");
  const name = line.slice(0, Math.max(equals, 0)).trim();
  return name === "" || name[0] === "#" ? undefined : { key: keyOf(name), value: line.slice(equals + 1).trim() };
}

/** Like `p4`, passes over a file that it cannot open. */
function readLines(path: string): string[] | undefined {
  let bytes: Uint8Array | undefined;
  try {
    bytes = canRead(path) ? readSmallFile(path) : undefined;
  } catch {
    return undefined;
  }
  return bytes && linesOf(decodeTextFile(bytes, path));
}

function* candidateConfigFiles(cwd: string, name: string): Generator<string> {
  for (let directory = paths.resolve(cwd, ".");; directory = paths.parent(directory)) {
    yield paths.resolve(directory, name);
    if (paths.parent(directory) === directory) return;
  }
}

/** Reads the settings that `p4` would use in a directory. What the runtime does not allow to be read is left out. */
export function loadEnvironment(cwd: string | undefined, givenEnviroFile?: string): Environment {
  const listed = allEnvironmentVariables();
  const layers: Record<SettingSource, Map<string, string | undefined>> = {
    config: new Map(),
    process: new Map(listed?.map(([name, value]) => [keyOf(name), value])),
    enviro: new Map(),
  };

  const tunables = new Map<string, string>();

  function find(name: string): Setting {
    const key = keyOf(name);
    // Where Deno grants variables one by one they cannot be listed, so each is kept from its first use.
    if (!listed && !layers.process.has(key)) layers.process.set(key, environmentVariable(name));
    // An empty value hides those below it.
    const source = PRECEDENCE.find((source) => layers[source].get(key) !== undefined);
    return { value: source && layers[source].get(key), source };
  }

  const home = () => find(HOME).value?.replace(/(?<=.)[/\\]$/, "") || undefined;
  const get = (name: string) => find(name).value?.replaceAll("$home", () => home() ?? "") || undefined;

  function inHome(name: string): string | undefined {
    const directory = home();
    return directory && paths.join(directory, name);
  }

  function load(path: string, source: SettingSource): boolean {
    const lines = readLines(path);
    // Unlike a variable, a tunable takes the value that `p4` reads last: that of the outermost file.
    for (const [name, value] of lines?.flatMap(tunablesIn) ?? []) tunables.set(name, value);
    for (const setting of lines?.map(parseLine) ?? []) {
      if (!setting || layers[source].has(setting.key)) continue;
      const { key, value } = setting;
      layers[source].set(
        key,
        source === "config" ? value.replaceAll("$configdir", () => paths.parent(path)) : value,
      );
    }
    return lines !== undefined;
  }

  const enviroFile = givenEnviroFile ?? get("P4ENVIRO") ?? (isWindows ? undefined : inHome(".p4enviro"));
  if (enviroFile) load(enviroFile, "enviro");
  const configName = get("P4CONFIG");
  const candidates = new Set(cwd && configName ? candidateConfigFiles(cwd, configName) : []);
  const configFiles = [...candidates].filter((path) => load(path, "config"));

  return {
    get,
    sourceOf: (name) => get(name) === undefined ? undefined : find(name).source,
    tunable: (name) => tunables.get(name),
    mayBeHidden: (name) => isWindows && find(name).source === undefined,
    configFile: configFiles.at(-1),
    configFiles,
    enviroFile,
    home: home(),
    ticketFile: get("P4TICKETS") ?? inHome(isWindows ? "p4tickets.txt" : ".p4tickets"),
    trustFile: get("P4TRUST") ?? inHome(isWindows ? "p4trust.txt" : ".p4trust"),
  };
}

/** Does what `p4 set name=value` does to the P4ENVIRO file. An empty value removes the variable. */
export function setEnviroVariable(file: string | undefined, name: string, value: string): void {
  const refusal = (reason: string) => new P4Error("UsageError", `Cannot set the variable: ${reason}.`);
  if (!/^[^\s=#\0][^\s=\0]*$/.test(name)) throw refusal('its name must be one word without "="');
  if (/[\r\n\0]/.test(value)) throw refusal(`the value of ${name} holds a line break or a NUL`);
  if (name.toUpperCase() === "P4PASSWD" && value) {
    throw refusal("P4PASSWD is never stored in the P4ENVIRO file. Log in, or give the password in code");
  }
  if (!file) throw refusal("there is no P4ENVIRO file here. Set P4ENVIRO where there is a disk, or give it in code");
  if (!canRead(paths.parent(file)) || !canWrite(paths.parent(file))) {
    throw refusal(`that needs a disk, and permission to read and write the directory of ${file}`);
  }
  try {
    const bytes = readSmallFile(file);
    const lines = bytes ? linesOf(decodeTextFile(bytes, file)) : [];
    const isOld = (line: string) => parseLine(line)?.key === keyOf(name);
    const first = lines.findIndex(isOld);
    if (first < 0 && !value) return;
    const kept = lines.filter((line) => !isOld(line));
    if (value) kept.splice(first < 0 ? kept.length : first, 0, `${name}=${value}`);
    replaceSmallFile(file, encodeUtf8(kept.map((line) => `${line}\n`).join("")));
  } catch (cause) {
    throw new P4Error("FileError", `Cannot set ${name} in ${file}: ${reasonOf(cause)}`, { cause });
  }
}
