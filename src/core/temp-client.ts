import * as Effect from "npm:effect@4/Effect";
import * as Exit from "npm:effect@4/Exit";
import type * as Scope from "npm:effect@4/Scope";
import { P4Error, type P4Failure, toP4Error } from "../errors.ts";
import type { ClientSpec } from "../forms/spec-types.ts";
import type { P4Record } from "../wire/records.ts";
import { randomName, removeTree } from "../files/whole-files.ts";
import { isRecord } from "./arguments.ts";
import { type Caller, changing } from "./caller.ts";
import { connect } from "./execute.ts";
import { tell } from "./log.ts";
import { fetchSpec, run, saveSpec } from "./operations.ts";
import type { Given } from "../settings/options.ts";
import { Session } from "./session.ts";

export interface TempClient {
  readonly spec: ClientSpec;
  /** The settings that make commands use it. */
  readonly settings: Given;
}

/** The housekeeping is no business of the caller's handler, limits or exception level. */
const HOUSEKEEPING: Given = {
  tagged: true,
  exceptionLevel: 1,
  handler: undefined,
  progress: undefined,
  input: undefined,
  maxresults: 0,
  maxscanrows: 0,
  maxlocktime: 0,
};

/** Makes a client like the template, with a new temporary root. Closing the scope removes both. */
export const openTempClient: (
  caller: Caller,
  prefix: string,
  template: string,
) => Effect.Effect<TempClient, P4Failure, Scope.Scope> = Effect.fnUntraced(function* (caller, prefix, template) {
  if (![prefix, template].every((name) => typeof name === "string" && /^[^-/\\][^/\\]*$/.test(name))) {
    return yield* Effect.fail(new P4Error("UsageError", "tempClient takes a prefix and the name of a client."));
  }
  const { settings } = caller,
    { fileSystem, configFrom } = settings,
    { encoding, clientPath } = settings.values;
  const name = `${prefix}_${randomName()}`;
  const quiet = changing({ ...caller, onReport: undefined }, {
    ...HOUSEKEEPING,
    encoding: encoding === "raw" ? "latin1" : encoding,
  });
  const form = (yield* fetchSpec(quiet, "client", ["-t", template, name])) as ClientSpec;

  const root = yield* Effect.acquireRelease(
    onFiles("Cannot make a temporary root", async () => await fileSystem.makeTemporaryDirectory(prefix)),
    (root, exit) => cleanUp(caller, exit, onFiles(`Cannot remove ${root}`, () => removeTree(fileSystem, root))),
  );
  const inside: Given = {
    client: name,
    cwd: root,
    configFrom,
    ...(clientPath && { clientPath: `${clientPath};${root}` }),
  };
  const { AltRoots: _, ...spec } = { ...unlocked(form), Root: root };
  const owner = changing(quiet, { ...inside, signal: undefined });
  // A save that is cut off may still have made the client, so the removal is arranged first.
  yield* Effect.addFinalizer((exit) => cleanUp(caller, exit, reconnecting(owner, (by) => remove(by, name, template))));
  yield* Effect.uninterruptible(saveSpec(owner, "client", [spec]));
  return { spec: spec as ClientSpec, settings: inside };
});

function unlocked(spec: ClientSpec): ClientSpec {
  return { ...spec, Options: spec.Options.replace(/\blocked\b/, "unlocked") };
}

function onFiles<A>(context: string, work: () => Promise<A>): Effect.Effect<A, P4Failure> {
  return Effect.tryPromise({ try: work, catch: (thrown) => toP4Error(thrown, "FileError", context) });
}

/** A cleanup that fails must not hide the caller's own error. */
function cleanUp(
  { settings: { values: { logger } } }: Caller,
  exit: Exit.Exit<unknown, unknown>,
  work: Effect.Effect<unknown, P4Failure>,
): Effect.Effect<unknown> {
  return Effect.catch(work, (error) => {
    if (Exit.isSuccess(exit)) return Effect.die(error);
    return Effect.sync(() => logger && tell(logger, "error", `A temporary client was left behind: ${error.message}`));
  });
}

/** The removal can be repeated, so a connection that is gone, or drops now, is replaced by one of its own. */
function reconnecting(
  caller: Caller,
  work: (caller: Caller) => Effect.Effect<void, P4Failure>,
): Effect.Effect<void, P4Failure> {
  return Effect.catch(work(caller), (error) => {
    if (error._tag === "CommandError") return Effect.fail(error);
    const fresh = { ...caller, session: new Session(caller.session) };
    return Effect.ensuring(Effect.andThen(connect(fresh), work(fresh)), fresh.session.disconnect);
  });
}

const remove = Effect.fnUntraced(function* (caller: Caller, name: string, template: string) {
  const records = (...words: unknown[]) => Effect.map(run(caller, words), (output) => output.filter(isRecord));
  const spec = (yield* fetchSpec(caller, "client", [name])) as ClientSpec;
  if (!spec.Update) return;
  if (/\blocked\b/.test(spec.Options)) yield* saveSpec(caller, "client", [unlocked(spec)]);
  yield* run(caller, ["revert", "-k", "//..."]);
  // A shelf is work that was meant to last, so it moves to the template.
  for (const { change } of yield* records("changes", "-s", "shelved", "-c", name)) {
    const form = (yield* fetchSpec(caller, "change", [change])) as P4Record;
    yield* saveSpec(caller, "change", [{ ...form, Client: template }]);
  }
  for (const { change } of yield* records("changes", "-s", "pending", "-c", name)) {
    const jobs = (yield* records("fixes", "-c", change)).map((fix) => fix.Job);
    if (jobs.length > 0) yield* run(caller, ["fix", "-d", "-c", change, jobs]);
    yield* run(caller, ["change", "-d", change]);
  }
  yield* run(caller, ["client", "-d", name]);
});
