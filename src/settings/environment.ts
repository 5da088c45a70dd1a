import { allEnvironmentVariables, environmentVariable, hostPaths } from "../platform/host.ts";
import { isWindows } from "../runtime/abilities.ts";
import { isRegistryUnreadable, registryVariable } from "../platform/windows/registry.ts";
import { tunablesIn } from "./tunables.ts";
import { keyOf, parseLine, readLines } from "./variable-file.ts";

/** The places that a variable can come from. The first that has it wins. `held` is what `setEnv` keeps in memory. */
const LAYERS = ["config", "held", "process", "enviro"] as const;
type Layer = typeof LAYERS[number];
export type SettingSource = Layer | "registry";

/** Perforce's variables as they were at one moment. Their values stay out of `inspect` and JSON. */
export interface Environment {
  /** The value from the nearest P4CONFIG file that has one, else the process, the P4ENVIRO file or the registry. */
  get(name: string): string | undefined;
  sourceOf(name: string): SettingSource | undefined;
  /** A tunable from the P4ENVIRO and P4CONFIG files. A numeric one comes as plain digits, within its range. */
  tunable(name: string): string | undefined;
  readonly tunableNames: readonly string[];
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

function* candidateConfigFiles(cwd: string, name: string): Generator<string> {
  for (let directory = hostPaths().resolve(cwd, ".");; directory = hostPaths().parent(directory)) {
    yield hostPaths().resolve(directory, name);
    if (hostPaths().parent(directory) === directory) return;
  }
}

/** Reads the settings that `p4` would use in a directory. What the runtime does not allow to be read is left out. */
export function loadEnvironment(
  cwd: string | undefined,
  givenEnviroFile?: string,
  held?: ReadonlyMap<string, string>,
): Environment {
  const listed = allEnvironmentVariables();
  const layers: Record<Layer, Map<string, string | undefined>> = {
    config: new Map(),
    held: new Map(held),
    process: new Map(listed?.map(([name, value]) => [keyOf(name), value])),
    enviro: new Map(),
  };

  const tunables = new Map<string, string>();

  function find(name: string): Setting {
    const key = keyOf(name);
    // Where Deno grants variables one by one they cannot be listed, so each is kept from its first use.
    if (!listed && !layers.process.has(key)) layers.process.set(key, environmentVariable(name));
    // An empty value hides those below it.
    const source = LAYERS.find((layer) => layers[layer].get(key) !== undefined);
    if (source) return { value: layers[source].get(key), source };
    const value = isWindows() ? registryVariable(name) : undefined;
    return { value, source: value === undefined ? undefined : "registry" };
  }

  const home = () => find(isWindows() ? "USERPROFILE" : "HOME").value?.replace(/(?<=.)[/\\]$/, "") || undefined;
  const get = (name: string) => find(name).value?.replaceAll("$home", () => home() ?? "") || undefined;

  function inHome(name: string): string | undefined {
    const directory = home();
    return directory && hostPaths().join(directory, name);
  }

  function loadTunables(lines: readonly string[]): void {
    // Unlike a variable, a tunable takes the value that `p4` reads last: that of the outermost file.
    for (const [name, value] of lines.flatMap(tunablesIn)) tunables.set(name, value);
  }

  function load(path: string, source: Layer): boolean {
    const lines = readLines(path);
    loadTunables(lines ?? []);
    for (const setting of lines?.map(parseLine) ?? []) {
      if (!setting || layers[source].has(setting.key)) continue;
      const { key, value } = setting;
      layers[source].set(
        key,
        source === "config" ? value.replaceAll("$configdir", () => hostPaths().parent(path)) : value,
      );
    }
    return lines !== undefined;
  }

  const enviroFile = givenEnviroFile ?? get("P4ENVIRO") ?? (isWindows() ? undefined : inHome(".p4enviro"));
  if (enviroFile) load(enviroFile, "enviro");
  for (const [name, value] of held ?? []) {
    if (value) loadTunables([`${name.toLowerCase()}=${value}`]);
    else tunables.delete(name.toLowerCase());
  }
  const configName = get("P4CONFIG");
  const candidates = new Set(cwd && configName ? candidateConfigFiles(cwd, configName) : []);
  const configFiles = [...candidates].filter((path) => load(path, "config"));

  return {
    get,
    sourceOf: (name) => get(name) === undefined ? undefined : find(name).source,
    tunable: (name) => tunables.get(name),
    tunableNames: [...tunables.keys()],
    mayBeHidden: (name) => find(name).source === undefined && isRegistryUnreadable(),
    configFile: configFiles.at(-1),
    configFiles,
    enviroFile,
    home: home(),
    ticketFile: get("P4TICKETS") ?? inHome(isWindows() ? "p4tickets.txt" : ".p4tickets"),
    trustFile: get("P4TRUST") ?? inHome(isWindows() ? "p4trust.txt" : ".p4trust"),
  };
}
