// The signatures of the calls, without the promise or effect that each API puts around them.
import type { Spec } from "../forms/definition.ts";
import type { SpecTypes } from "../forms/spec-types.ts";
import type { Resolver } from "../settings/hooks.ts";
import type { P4Result } from "../protocol/results.ts";
import type { Ticket } from "../settings/ticket-store.ts";
import type { Flagged, FlaggedCommand, NoticeOf, Reshaped, WordsOf } from "../results/flags.ts";
import type { UnflaggedRecord } from "../results/typed-records.ts";
import type { Bytes } from "../wire/bytes.ts";
import type { Argument } from "./arguments.ts";
import type { DepotFile } from "../results/filelog.ts";
import type { ResultTypes } from "../results/result-types.ts";

/** The commands that have a `run…` shortcut in an editor. `run()` takes any other. */
// deno-fmt-ignore
export type CommandName =
  | "add" | "admin" | "annotate" | "archive" | "attribute" | "bgtask" | "branch" | "branches" | "cachepurge" | "change"
  | "changelist" | "changelists" | "changes" | "clean" | "client" | "clients" | "configure" | "copy" | "counter"
  | "counters" | "cstat" | "dbpack" | "dbschema" | "dbstat" | "dbverify" | "delete" | "depot" | "depots" | "describe"
  | "diff" | "diff2" | "dirs" | "diskspace" | "edit" | "export" | "extension" | "failover" | "fetch" | "files" | "fix"
  | "fixes" | "flush" | "fstat" | "grep" | "group" | "groups" | "have" | "heartbeat" | "help" | "info" | "integ"
  | "integrate" | "integrated" | "interchanges" | "istat" | "job" | "jobs" | "jobspec" | "journalcopy" | "journals"
  | "key" | "keys" | "label" | "labels" | "labelsync" | "ldap" | "ldaps" | "ldapsync" | "license" | "list" | "lock"
  | "lockstat" | "logappend" | "logger" | "login2" | "logout" | "logparse" | "logrotate" | "logschema" | "logstat"
  | "logtail" | "merge" | "monitor" | "move" | "obliterate" | "opened" | "passwd" | "ping" | "populate" | "property"
  | "protect" | "protects" | "prune" | "pull" | "push" | "rec" | "reconcile" | "reload" | "remote" | "remotes"
  | "rename" | "renameclient" | "renameuser" | "reopen" | "repo" | "repos" | "reshelve" | "resolved" | "restore"
  | "retype" | "revert" | "review" | "reviews" | "server" | "serverid" | "servers" | "sizes" | "spec" | "status"
  | "storage" | "stream" | "streamlog" | "streams" | "streamspec" | "sync" | "tag" | "topology" | "triggers" | "trust"
  | "typemap" | "undo" | "unload" | "unlock" | "unshelve" | "unsubmit" | "unzip" | "update" | "upgrades" | "user"
  | "users" | "verify" | "where" | "workspace" | "workspaces" | "zip";

/** One tagged result of a command. */
export type ResultOf<Name> = Name extends keyof ResultTypes ? ResultTypes[Name] : P4Result;

/** One tagged result of a command whose flags change its fields. */
export type FlaggedResult<Name, Args extends readonly unknown[]> = Name extends unknown
  ? Flagged<ResultOf<Name>, Name, WordsOf<Args>> | NoticeOf<Name, WordsOf<Args>>
  : never;

/** An argument of `records`. A change is for `submit` and `shelve`, which send it as their form. */
export type RecordsArgument = Argument | Partial<SpecTypes["change"]>;

/** The records of a command with these arguments. Beside a `string`, a union of them would lose the `-o`. */
export type RecordFor<Name extends string, Args extends readonly unknown[]> = UnflaggedRecord<
  Name,
  { [At in keyof Args]: Args[At] extends "-o" ? "-o" : never }[number]
>;

/** The same in a stream, which cannot wait for the last record of a submit. */
export type StreamedRecordFor<Name extends string, Args extends readonly unknown[]> = Name extends "submit"
  ? Reshaped<RecordFor<Name, []>, "submittedChange">
  : RecordFor<Name, Args>;

/** The command behind each shortcut whose results depend on its arguments. */
export type FlaggedCalls = { [Name in FlaggedCommand & keyof ResultTypes as `run${Capitalize<Name>}`]: Name };

/** `T` with tagged output, and `Otherwise` without. */
export type IfTagged<Tagged extends boolean, T, Otherwise = string> = Tagged extends true ? T : Otherwise;

/** The calls that do more than run a command. */
export interface SpecialCalls<Tagged extends boolean> {
  /**
   * Runs any command and gives its results: records whose values are text, and notices as strings. Rejects with a
   * `CommandError` if the server reports an error or, by default, a warning. Lists among the arguments are flattened,
   * so an empty list is no argument at all.
   *
   * ```ts
   * const changes = await p4.run("changes", "-m", 10, ["//depot/a/...", "//depot/b/..."]);
   * ```
   */
  run(command: string | readonly Argument[], ...args: Argument[]): P4Result[];
  /**
   * Logs in with `password`, and keeps the ticket in `ticketStore`. The arguments are those of `p4 login`, and never
   * the password. A wrong password rejects with a `CommandError`.
   *
   * ```ts
   * await p4.with({ password: "her password" }).runLogin();
   * ```
   */
  runLogin(...args: Argument[]): P4Result[];
  /** Changes the password. The old one is `""` if there is none. A wrong one rejects with a `CommandError`. */
  runPassword(oldPassword: string, newPassword: string, ...args: Argument[]): P4Result[];
  /** Lists the tickets in `ticketStore`. It needs no connection. */
  runTickets(): Ticket[];
  /**
   * Runs `p4 filelog`, and gives an object for each file, with its revisions and their integrations.
   *
   * ```ts
   * const [file] = await p4.runFilelog("//depot/a.c");
   * for (const { rev, user, time } of file.revisions) console.log(rev, user, time.toISOString());
   * ```
   */
  runFilelog(...args: Argument[]): IfTagged<Tagged, DepotFile>[];
  /**
   * Runs `p4 print`, and gives a header and then the whole content for each file. The content is a string, or bytes if
   * the server sends it as binary, as it also does for text when the client's `LineEnd` is `unix`.
   */
  runPrint(...args: Argument[]): P4Result[];
  /**
   * Runs `p4 submit`. A change spec among the arguments is sent as the form.
   *
   * ```ts
   * await p4.runSubmit({ ...await p4.fetchChange(), Description: "Fix the landing gear" });
   * ```
   */
  runSubmit(...args: (Argument | Partial<SpecTypes["change"]>)[]): IfTagged<Tagged, ResultOf<"submit">>[];
  /** Runs `p4 shelve`. A change spec among the arguments is sent as the form. */
  runShelve(...args: (Argument | Partial<SpecTypes["change"]>)[]): IfTagged<Tagged, ResultOf<"shelve">>[];
  /**
   * Runs `p4 resolve`. Without a flag such as `-am`, a resolver decides: one among the arguments, or the `resolver`
   * setting. Without a resolver, `input` does, with one answer for each file. With neither, Perforce's hints are
   * followed and conflicts are skipped.
   */
  runResolve(...args: (Argument | Resolver)[]): IfTagged<Tagged, ResultOf<"resolve">>[];
  /** Deletes the shelved files of a change: `deleteShelve(12)` runs `p4 shelve -d -c 12`. */
  deleteShelve(...args: Argument[]): P4Result[];
}

/** Every call that runs a command, with what it resolves to. */
export type Calls<Tagged extends boolean> =
  & SpecialCalls<Tagged>
  & {
    [Name in CommandName as `run${Capitalize<Name>}`]: (
      ...args: Argument[]
    ) => IfTagged<Tagged, ResultOf<Name>, string | (Name extends keyof ResultTypes ? never : Bytes)>[];
  }
  & {
    [Type in keyof SpecTypes as `fetch${Capitalize<Type>}`]: (...args: Argument[]) => IfTagged<Tagged, SpecTypes[Type]>;
  }
  & {
    [Type in keyof SpecTypes as `save${Capitalize<Type>}`]: (
      form: Partial<SpecTypes[Type]> | string,
      ...args: Argument[]
    ) => P4Result[];
  }
  & { [Type in keyof SpecTypes as `delete${Capitalize<Type>}`]: (...args: Argument[]) => P4Result[] };

/** The type of spec behind each listing that can be iterated. */
export interface Listings {
  /** `iterateClients`. */
  clients: SpecTypes["client"];
  /** `iterateLabels`. */
  labels: SpecTypes["label"];
  /** `iterateBranches`. */
  branches: SpecTypes["branch"];
  /** `iterateChanges`. */
  changes: SpecTypes["change"];
  /** `iterateStreams`. */
  streams: SpecTypes["stream"];
  /** `iterateJobs`. */
  jobs: SpecTypes["job"];
  /** `iterateUsers`. */
  users: SpecTypes["user"];
  /** `iterateGroups`. */
  groups: SpecTypes["group"];
  /** `iterateDepots`. */
  depots: SpecTypes["depot"];
  /** `iterateServers`. */
  servers: SpecTypes["server"];
}

/** The spec of a type, which may be one that p4wire has no names for. */
export type SpecOf<Type extends string> = Type extends keyof SpecTypes ? SpecTypes[Type] : Spec;

/** What a form's text gives. It can lack any field. */
export type ParsedSpec<Type extends string> = Type extends keyof SpecTypes ? Partial<SpecTypes[Type]> : Spec;

/** `parseClient`, `formatClient` and their like, which need no server. */
export type FormShortcuts =
  & { [Type in Exclude<keyof SpecTypes, "spec"> as `parse${Capitalize<Type>}`]: (form: string) => ParsedSpec<Type> }
  & {
    [Type in Exclude<keyof SpecTypes, "spec"> as `format${Capitalize<Type>}`]: (
      spec: Partial<SpecTypes[Type]>,
    ) => string;
  };
