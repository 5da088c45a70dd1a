// Times `P4Map` on views of two sizes. Prints a table of docs/performance.md.
import { P4Map } from "../mod.ts";
import { formatTable, median } from "./bench/tables.ts";

const SIZES = [2000, 20_000], RUNS = 5;

const lines = (count: number, line: (n: number) => string) => Array.from({ length: count }, (_, n) => line(n));
const folders = (count: number) => lines(count, (n) => `//depot/d${n}/... //ws/d${n}/...`);
const endings = (count: number) => lines(count, (n) => `-//depot/....x${n} //ws/....x${n}`);
const onDisk = (count: number) => lines(count, (n) => `//ws/d${n}/... /home/d${n}/...`);

function translateAll(map: P4Map, count: number): void {
  for (let n = 0; n < count; n++) map.translate(`//depot/d${n}/a.txt`);
}

const JOBS: Record<string, (size: number) => unknown> = {
  "`count()`": (size) => new P4Map(folders(size)).count(),
  "`count()`, with 3 exclusions by ending": (size) => new P4Map([...folders(size), ...endings(3)]).count(),
  "`count()`, when only the endings differ": (size) => new P4Map(lines(size, (n) => `//depot/....x${n}`)).count(),
  "`count()`, when a `*` comes first": (size) => new P4Map(lines(size, (n) => `//depot/*/d${n}/...`)).count(),
  "`isEmpty()`": (size) => new P4Map([...folders(size), ...endings(60)]).isEmpty(),
  "`join` of two such maps": (size) => P4Map.join(new P4Map(folders(size)), new P4Map(onDisk(size))),
  "`translate` of a path for each line": (size) => translateAll(new P4Map(folders(size)), size),
  "The same, with 60 exclusions by ending": (size) => translateAll(new P4Map([...folders(size), ...endings(60)]), size),
};

function timeOf(job: () => unknown): number {
  return median(Array.from({ length: RUNS }, () => {
    const start = performance.now();
    job();
    return performance.now() - start;
  }));
}

console.log(formatTable(
  Object.entries(JOBS).map(([name, job]) => {
    const [small, large] = SIZES.map((size) => timeOf(() => job(size)));
    const [atSmall, atLarge] = [small, large].map((time) => Math.round(time).toLocaleString("en"));
    const ratio = (large / small).toFixed(1);
    return new Map([["Milliseconds", name], ["2,000 lines", atSmall], ["20,000 lines", atLarge], ["Ratio", ratio]]);
  }),
));
