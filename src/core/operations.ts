// What `run`, `runLogin`, `fetchClient` and the other calls do, as effects that both APIs share.
import * as Effect from "npm:effect@4/Effect";
import { P4Error, type P4Failure, toP4Error } from "../errors.ts";
import type { Answer } from "../settings/command-settings.ts";
import { AnswerCollector, type P4Result } from "../protocol/results.ts";
import { isRecord, takeChangeForm } from "./arguments.ts";
import { type Caller, changing } from "./caller.ts";
import { type CallOptions, execute } from "./execute.ts";
import { toDepotFile } from "../results/filelog.ts";
import type { Given } from "../settings/options.ts";
import { PrintCollector } from "./print.ts";
import { attempt } from "./effects.ts";

export type Operation = (caller: Caller, args: readonly unknown[]) => Effect.Effect<unknown, P4Failure>;

export function run(
  caller: Caller,
  words: readonly unknown[],
  options?: CallOptions,
): Effect.Effect<P4Result[], P4Failure> {
  return Effect.map(execute(caller, words, options), (outcome) => outcome.output);
}

export function fetchSpec(caller: Caller, type: string, args: readonly unknown[]): Effect.Effect<P4Result, P4Failure> {
  const fetched = run(caller, [type, "-o", args], { collector: new AnswerCollector(), expects: "record" });
  return Effect.map(fetched, (output) => output.find(isRecord) ?? output[0]);
}

export function saveSpec(
  caller: Caller,
  type: string,
  [form, ...args]: readonly unknown[],
): Effect.Effect<P4Result[], P4Failure> {
  if (typeof form === "string" || form instanceof Uint8Array || isRecord(form)) {
    return run(caller, [type, "-i", args], { input: form as Answer });
  }
  return Effect.fail(new P4Error("UsageError", `To save a ${type}, give its spec or its text as the first argument.`));
}

function withChange(name: string): Operation {
  return (caller, given) => {
    const { args, input } = takeChangeForm(given);
    return run(caller, [name, args], { input });
  };
}

const login: Operation = (caller, args) =>
  attempt(() =>
    run(caller, ["login", args], {
      password: caller.credentials.loginPassword(caller.settings.command),
      expects: "answer",
    })
  );

const changePassword: Operation = (caller, [oldPassword, newPassword, ...args]) =>
  attempt(() => {
    if (typeof (oldPassword ?? "") !== "string" || typeof newPassword !== "string") {
      throw new P4Error("UsageError", 'runPassword takes the old password, or "" for none, and then the new one.');
    }
    const { credentials } = caller, identity = caller.settings.command;
    const input = [...oldPassword ? [oldPassword as string] : [], newPassword, newPassword];
    const before = credentials.current(identity);
    const options = { input, hasNoPassword: !oldPassword, expects: "answer" } as const;
    return Effect.map(execute(caller, ["password", args], options), ({ output, errors }) => {
      const after = credentials.current(identity);
      const isOwn = args.flat(Infinity).every((user) => user === identity.user);
      if (errors.length === 0 && isOwn) {
        credentials.issue(identity, after === before ? newPassword : after, newPassword);
      }
      return output;
    });
  });

const FOLLOW_HINTS: Given = { resolver: {} };

const NAMED: Readonly<Record<string, Operation>> = {
  run: (caller, args) => run(caller, args),
  runLogin: login,
  runPassword: changePassword,
  runSubmit: withChange("submit"),
  runShelve: withChange("shelve"),
  runPrint: (caller, args) => Effect.suspend(() => run(caller, ["print", args], { collector: new PrintCollector() })),

  runFilelog: (caller, args) =>
    Effect.map(
      run(caller, ["filelog", args]),
      (output) => output.map((item) => isRecord(item) ? toDepotFile(item) : item),
    ),

  runTickets: ({ settings }) =>
    Effect.tryPromise({
      try: async () => await settings.values.ticketStore.list(),
      catch: (thrown) => toP4Error(thrown, "CallbackError", "The ticket store failed"),
    }),

  runResolve(caller, args) {
    const { resolver, input } = caller.settings.values;
    const given = args.find(isRecord);
    const changes = given ? { resolver: given as object } : resolver || input !== undefined ? {} : FOLLOW_HINTS;
    return run(changing(caller, changes), ["resolve", args.filter((arg) => !given || arg !== given)]);
  },

  deleteShelve(caller, args) {
    const namesChange = args.flat(Infinity).some((arg) => /^-f?c/.test(String(arg)));
    const firstWord = args.findIndex((arg) => !String(arg).startsWith("-"));
    const flags = firstWord < 0 ? args : args.slice(0, firstWord);
    return run(caller, ["shelve", "-d", namesChange ? args : [flags, "-c", args.slice(flags.length)]]);
  },
};

/** The command or spec type in a shortcut's name: `runDiff2` has `diff2`, and `runLdapsync` has `ldapsync`. */
export function splitShortcut(name: string): [verb: string, subject: string] | undefined {
  const [, verb, subject] = /^(run|fetch|save|delete|parse|format|iterate)([A-Z]\w*)$/.exec(name) ?? [];
  return verb ? [verb, subject.toLowerCase()] : undefined;
}

/** What a method of this name does, if it runs a command and gives its results. */
export function findOperation(name: string): Operation | undefined {
  if (Object.hasOwn(NAMED, name)) return NAMED[name];
  const [verb, subject = ""] = splitShortcut(name) ?? [];
  if (verb === "run") return (caller, args) => run(caller, [subject, args]);
  if (verb === "fetch") return (caller, args) => fetchSpec(caller, subject, args);
  if (verb === "save") return (caller, args) => saveSpec(caller, subject, args);
  if (verb === "delete") return (caller, args) => run(caller, [subject, "-d", args]);
  return undefined;
}
