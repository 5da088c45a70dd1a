// Which test files belong to which command, which share a process, and in what order they start.
// An entry in a list is the start of a path in tests/.
import { readFileSync } from "node:fs";
import { posix } from "node:path";

/** `npm run test:matrix`: what runs in browsers, other runtimes and other systems, or through bundlers and installers. */
const MATRIX = [
  "console/",
  "package/package",
  "runtimes/oldest",
  "runtimes/firefox",
  "windows/",
  "runtimes/bundles",
  "runtimes/browser",
  "runtimes/workerd",
  "runtimes/sandboxes",
  "runtimes/other-processes",
  "transport/runtimes",
  "docs/edge-recipes",
  "relay/nginx",
];

/** These mostly wait, for real timers or for p4d's pause after a wrong password. They run beside all the others. */
const WAITING = ["core/identity", "relay/silence", "released/relay"];

/** These are long enough for a process of their own, or change theirs for good. */
const APART = [
  ...MATRIX,
  ...WAITING,
  "core/model",
  "promise/blocks-without-context",
  "protocol/topologies",
  "protocol/workspace/differential",
  "relay/capacity",
  "transport/link",
  "transport/tls.test",
];

/** Jobs start in this order, so that no long one is left to run alone at the end. */
const LONGEST = [...MATRIX, "protocol/", "transport/", "relay/", "core/", "released/", "runtimes/", ""];

/** The files for one process. Loading the client takes longer than most files' tests, so a folder's files share one. */
export interface Job {
  readonly paths: string[];
  readonly mostlyWaits: boolean;
  readonly needsDisk: boolean;
}

const placeIn = (list: string[], path: string) => list.findIndex((start) => path.startsWith(`tests/${start}`));

export const isInMatrix = (path: string): boolean => placeIn(MATRIX, path) >= 0;

/** Deno keeps a program with limited permissions out of /dev/shm, and the matrix's browsers and Wine need much room. */
const needsDisk = (path: string) => isInMatrix(path) || /--allow-(read|write)|"-R/.test(readFileSync(path, "utf8"));

export function jobsFor(paths: string[], allApart: boolean): Job[] {
  const jobOf = (path: string) =>
    allApart || placeIn(APART, path) >= 0 ? path : `${posix.dirname(path)} ${needsDisk(path)}`;
  const inOrder = paths.toSorted((a, b) => placeIn(LONGEST, a) - placeIn(LONGEST, b));
  return Array.from(Map.groupBy(inOrder, jobOf).values(), (paths) => ({
    paths,
    mostlyWaits: placeIn(WAITING, paths[0]) >= 0,
    needsDisk: needsDisk(paths[0]),
  }));
}
