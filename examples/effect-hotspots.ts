// An Effect program that lists the files that recent changes touched most. It changes nothing.
//
//   deno run -A examples/effect-hotspots.ts [//depot/path/...]
//
// It finds the server and the login as p4 does: in P4PORT, P4USER, P4CONFIG files and the tickets file.
import * as Console from "npm:effect@4/Console";
import * as Effect from "npm:effect@4/Effect";
import * as Stream from "npm:effect@4/Stream";
import process from "node:process";
import { layer, Perforce } from "../effect.ts";

const CHANGES = 200;
const CONNECTIONS = 4;

const hotspots = Effect.fn(function* (path: string) {
  const p4 = yield* Perforce;
  const changes = yield* p4.records("changes", "-s", "submitted", "-m", CHANGES, path);
  const filesOf = (change: number) => p4.streamRecords("files", `${path}@${change},@${change}`);
  const counts = yield* Stream.fromIterable(changes).pipe(
    Stream.flatMap(({ change }) => filesOf(change), { concurrency: CONNECTIONS }),
    Stream.runFold(
      () => new Map<string, number>(),
      (counts, { depotFile }) => counts.set(depotFile, (counts.get(depotFile) ?? 0) + 1),
    ),
  );

  yield* Console.log(`The files that the last ${changes.length} changes to ${path} touched most:`);
  const ranked = [...counts].sort(([a, m], [b, n]) => n - m || a.localeCompare(b));
  for (const [file, count] of ranked.slice(0, 10)) yield* Console.log(`${String(count).padStart(4)}  ${file}`);
});

const fail = (message: string) => Effect.as(Console.error(message), 1);

process.exitCode = await hotspots(process.argv[2] ?? "//...").pipe(
  // The layer connects, and disconnects after success, failure or interruption.
  Effect.provide(layer({ poolSize: CONNECTIONS })),
  Effect.as(0),
  Effect.catchTag("ConnectionError", ({ message }) => fail(`${message}\nIs P4PORT right?`)),
  Effect.catch(({ message }) => fail(message)),
  Effect.runPromise,
);
