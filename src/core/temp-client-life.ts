// A temporary client, from its first save to its removal.
import * as Cause from "npm:effect@4/Cause";
import * as Effect from "npm:effect@4/Effect";
import * as Exit from "npm:effect@4/Exit";
import * as Fiber from "npm:effect@4/Fiber";
import type * as Scope from "npm:effect@4/Scope";
import { P4Error, type P4Failure, toP4Error } from "../errors.ts";
import { removeTree } from "../files/whole-files.ts";
import type { ClientSpec } from "../forms/spec-types.ts";
import type { P4Result } from "../protocol/results.ts";
import type { Given } from "../settings/options.ts";
import type { P4Record } from "../wire/records.ts";
import { isRecord } from "./arguments.ts";
import { type Caller, changing } from "./caller.ts";
import { abortable, within, type Work } from "./effects.ts";
import { cleanupTime } from "./endpoint.ts";
import { type CallOptions, connect } from "./execute.ts";
import { tell } from "./logger.ts";
import { fetchSpec, run } from "./operations.ts";
import { Session } from "./session.ts";

export interface TempClient {
  readonly spec: ClientSpec;
  /** The settings that make commands use it. */
  readonly settings: Given;
}

export interface Draft {
  readonly prefix: string;
  readonly template: string;
  readonly name: string;
  /** The server's form for a new client like the template. */
  readonly form: ClientSpec;
  /** The caller for the housekeeping. */
  readonly quiet: Caller;
}

/** Saves the client with a new temporary root. Closing the scope removes both. */
export const saveTempClient: (
  caller: Caller,
  draft: Draft,
) => Effect.Effect<TempClient, P4Failure, Scope.Scope> = Effect.fnUntraced(function* (caller, draft) {
  const { prefix, template, name, form, quiet } = draft;
  const { settings } = caller, { fileSystem, configFrom } = settings, { clientPath, signal } = settings.values;
  // A template gives its view, but not the stream without which that view cannot be written to.
  const original = (yield* run(quiet, ["client", "-o", template])).find(isRecord) as ClientSpec | undefined;
  const { Stream, StreamAtChange, Root, AltRoots = [] } = original ?? {};
  if ([Root, ...AltRoots].includes("null")) form.View &&= drivesAsFolders(form.View, name);

  const root = yield* Effect.acquireRelease(
    onFiles("Cannot make a temporary root", async () => await fileSystem.makeTemporaryDirectory(prefix)),
    (root, exit) =>
      cleanUp(
        caller,
        exit,
        `The temporary root ${root}`,
        onFiles("Cannot remove it", () => removeTree(fileSystem, root)),
      ),
  );
  const inside: Given = {
    client: name,
    cwd: root,
    configFrom,
    ...(clientPath && { clientPath: `${clientPath};${root}` }),
  };
  const { AltRoots: _, ...spec } = { ...unlocked(form), ...Stream && { Stream, StreamAtChange }, Root: root };
  const owner = changing(quiet, { ...inside, signal: undefined, autoConnect: false });

  // The server finishes a save that is cut off, so the removal lets it end first, if it will.
  const saving = yield* Effect.acquireRelease(
    Effect.forkDetach(Effect.interruptible(save(owner, "client", spec)), { startImmediately: true }),
    (saving, exit) => {
      const saved = Effect.ensuring(inTime(Fiber.await(saving), cleanupTime(settings)), Fiber.interrupt(saving));
      const removal = Effect.flatMap(Effect.exit(saved), () => {
        const outcome = saving.pollUnsafe()!, error = Exit.isFailure(outcome) && Cause.squash(outcome.cause);
        const isInDoubt = Exit.isFailure(outcome) && (error as P4Error)._tag !== "CommandError";
        return reconnecting(owner, (by, limit) => remove(by, limit, name, template, isInDoubt));
      });
      return cleanUp(caller, exit, `The temporary client ${name}`, removal);
    },
  );
  yield* abortable(Fiber.join(saving), signal);
  return { spec: spec as ClientSpec, settings: inside };
});

const DONE: CallOptions = { expects: "answer" };

function save(caller: Caller, type: string, form: object): Work<P4Result[]> {
  return run(caller, [type, "-i"], { ...DONE, input: form as ClientSpec });
}

function unlocked(spec: ClientSpec): ClientSpec {
  return { ...spec, Options: spec.Options.replace(/\blocked\b/, "unlocked") };
}

/** Under a root of `null` a view names drives, and Windows has no folder called `d:`. */
function drivesAsFolders(view: readonly string[], client: string): string[] {
  const start = `//${client}/`;
  return view.map((line) => {
    const [before, path] = line.split(start);
    return path === undefined ? line : before + start + path.replace(/^([a-z]):/i, "$1");
  });
}

function onFiles<A>(context: string, work: () => Promise<A>): Work<A> {
  return Effect.tryPromise({ try: work, catch: (thrown) => toP4Error(thrown, "FileError", context) });
}

function inTime<A>(work: Work<A>, ms: number): Work<A> {
  return within(Effect.interruptible(work), ms, `The server did not answer within ${ms} ms.`);
}

/** A cleanup that fails must not hide the caller's own error, so it then only adds its words. */
function cleanUp(caller: Caller, exit: Exit.Exit<unknown, unknown>, what: string, work: Work): Effect.Effect<unknown> {
  return Effect.catch(work, (cause) => {
    const text = `${what} may have been left behind: ${cause.message}`, { logger } = caller.settings.values;
    const { errors, warnings, messages } = cause;
    if (Exit.isSuccess(exit)) {
      return Effect.die(Object.assign(new P4Error(cause._tag, text, { cause }), { errors, warnings, messages }));
    }
    const error = Cause.squash(exit.cause);
    if (error instanceof P4Error) error.message += `\n${text}`;
    caller.onReport?.({ errors: [text], warnings: [], messages: [], trackOutput: [] });
    return Effect.sync(() => logger && tell(logger, "error", text));
  });
}

/** The removal can be repeated, so a connection that is gone, busy or silent is replaced by one of its own. */
function reconnecting(caller: Caller, work: (caller: Caller, limit: number) => Work): Work {
  return Effect.catch(work(caller, cleanupTime(caller.settings)), (error) => {
    if (error._tag === "CommandError") return Effect.fail(error);
    const fresh = { ...caller, session: new Session(caller.session) };
    const limit = caller.settings.values.connectTimeout || cleanupTime(caller.settings);
    return Effect.ensuring(Effect.andThen(inTime(connect(fresh), limit), work(fresh, limit)), fresh.session.disconnect);
  });
}

/** Each command has `limit` milliseconds. `isInDoubt` says that the server may yet make the client. */
const remove = Effect.fnUntraced(
  function* (caller: Caller, limit: number, name: string, template: string, isInDoubt: boolean) {
    const step = <A>(work: Work<A>) => inTime(work, limit);
    const records = (...words: unknown[]) => Effect.map(step(run(caller, words)), (output) => output.filter(isRecord));
    const spec = (yield* step(fetchSpec(caller, "client", [name]))) as ClientSpec;
    if (!spec.Update && isInDoubt) {
      return yield* Effect.fail(new P4Error("CommandError", "The server never said whether it has saved it."));
    }
    if (!spec.Update) return;
    if (/\blocked\b/.test(spec.Options)) yield* step(save(caller, "client", unlocked(spec)));
    yield* records("revert", "-k", "//...");
    // A shelf is work that was meant to last, so it moves to the template.
    for (const { change } of yield* records("changes", "-s", "shelved", "-c", name)) {
      const form = (yield* step(fetchSpec(caller, "change", [change]))) as P4Record;
      yield* step(save(caller, "change", { ...form, Client: template }));
    }
    for (const { change } of yield* records("changes", "-s", "pending", "-c", name)) {
      const jobs = (yield* records("fixes", "-c", change)).map((fix) => fix.Job);
      if (jobs.length > 0) yield* records("fix", "-d", "-c", change, jobs);
      yield* records("change", "-d", change);
    }
    yield* step(run(caller, ["client", "-d", name], DONE));
  },
);
