// What callers plug into a command. Every method is optional, and may be async.
import type { Awaitable } from "../awaitable.ts";
import type { Bytes } from "../wire/bytes.ts";
import type { P4Record } from "../wire/records.ts";
import type { P4Message } from "../wire/server-message.ts";

/** `"report"` keeps an item in the results, `"handled"` drops it, and `"cancel"` keeps it and stops the command. */
export type Verdict = "report" | "handled" | "cancel";

/** Sees each piece of output as it arrives. A method that is missing, or answers nothing, reports. */
export interface OutputHandler {
  /** A tagged record. */
  outputStat?(record: P4Record): Awaitable<Verdict | void>;
  /** A line of untagged output. */
  outputInfo?(text: string): Awaitable<Verdict | void>;
  /** A piece of a text file. */
  outputText?(text: string): Awaitable<Verdict | void>;
  /** A piece of a binary file. */
  outputBinary?(bytes: Bytes): Awaitable<Verdict | void>;
  /** A warning or an error. One that is handled does not fail the command. */
  outputMessage?(message: P4Message): Awaitable<Verdict | void>;
}

/** Follows a transfer. Each task calls `init`, then the others, and ends with `done`. */
export interface Progress {
  /** A task starts: 1 sends a file, 2 receives a file, 3 transfers files, 4 computes. */
  init?(type: number): unknown;
  /** What the task is, and its units: 0 none, 1 percent, 2 files, 3 KiB, 4 MiB. */
  setDescription?(description: string, units: number): unknown;
  /** The task's size, when it is known. */
  setTotal?(total: number): unknown;
  /** How far the task has come. */
  update?(position: number): unknown;
  /** The task has ended. */
  done?(failed: boolean): unknown;
}

/** Accept yours, theirs, the merge or the edited result; skip this file; or skip it and all that follow. */
export type Resolution = "ay" | "at" | "am" | "ae" | "s" | "q";

/** A file whose content needs resolving. Its temporary files exist until the resolver answers. */
export interface MergeData {
  /** Your file, in client syntax. The three names are empty in a binary merge. */
  readonly yourName: string;
  /** Their revision, in depot syntax. */
  readonly theirName: string;
  /** The base revision, in depot syntax. */
  readonly baseName: string;
  /** The workspace file. */
  readonly yourPath: string;
  /** A temporary copy of their revision. */
  readonly theirPath: string;
  /** A temporary copy of the base. A binary merge has none. */
  readonly basePath: string | undefined;
  /** The merged file, with markers around conflicts; `"ae"` accepts it as you leave it. A binary merge has none. */
  readonly resultPath: string | undefined;
  /** What Perforce suggests. `"e"` means that the result has conflicts and needs editing. */
  readonly mergeHint: Resolution | "e";
  /** The result that announced this resolve. It names the files, which a binary merge does nowhere else. */
  readonly info: P4Record | string | undefined;
  /** The bytes at one of these paths, on whichever file system holds the workspace. */
  read(path: string | undefined): Promise<Bytes>;
  /** The text at one of these paths, with `\n` line ends, whatever the file's type and charset. */
  readText(path: string | undefined): Promise<string>;
  /** Replaces the file at one of these paths. Text gets the file's line ends and charset; bytes go as they are. */
  write(path: string | undefined, content: string | Uint8Array): Promise<void>;
}

/** A branch, delete, move, file type or attribute that needs resolving. */
export interface ActionMergeData {
  /** The kind of resolve, such as `"Branch resolve"`. */
  readonly type: string;
  /** What `"am"` would do; empty when there is no merge. */
  readonly mergeAction: string;
  /** What `"ay"` would do. */
  readonly yoursAction: string;
  /** What `"at"` would do. */
  readonly theirAction: string;
  /** What Perforce suggests. */
  readonly mergeHint: Resolution;
  /** The result that announced this resolve, which names the files. */
  readonly info: P4Record | string | undefined;
}

/** Decides resolves. A missing method follows the hint, and skips conflicts. */
export interface Resolver {
  /** Decides a file's content. `"e"` skips, so that a resolver can always answer with the hint. */
  resolve?(merge: MergeData): Awaitable<Resolution | "e">;
  /** Decides an action. */
  actionResolve?(merge: ActionMergeData): Awaitable<Resolution>;
}

/** Answers a question that `input` has no answer for, such as a one-time code. `secret` asks for a hidden field. */
export type PromptCallback = (question: { readonly text: string; readonly secret: boolean }) => Awaitable<string>;

/**
 * Does what a P4LOGINSSO script does. Takes the server's variables (`user`, `serverAddress`, `ssoArgs`, `data`,
 * `P4PORT`) and gives the text for the server's trigger, `{ fail }` to refuse, or `undefined` to decline.
 */
export type SingleSignOnCallback = (
  variables: Readonly<Record<string, string>>,
) => Awaitable<string | { readonly fail: string } | undefined>;

/** Shows an `http` or `https` page that the server wants the user to visit. */
export type OpenUrlCallback = (url: string) => unknown;
