// The one table behind `records()`: the kind of each field that is more than text. Types and conversion both read it.
import type * as Changes from "./changes.ts";
import type * as Depot from "./depot.ts";
import type { Kind } from "./kinds.ts";
import type * as Server from "./server.ts";
import type * as Specs from "./specs.ts";
import type * as Workspace from "./workspace-results.ts";

type Without<T, Field> = { [F in keyof T as Exclude<F, Field>]: T[F] };

/** The fields that each command sends, as text. */
export interface Sent {
  add: Workspace.OpenResult;
  annotate: Depot.AnnotatedFile | Without<Depot.AnnotatedLine, "time">;
  branches: Specs.BranchesResult;
  change: Changes.SavedChangeResult;
  changes: Changes.ChangesResult;
  clients: Specs.ClientsResult;
  counters: Server.CountersResult;
  depots: Specs.DepotsResult;
  describe: Changes.DescribeResult;
  diff2: Depot.Diff2Result;
  dirs: Depot.DirsResult;
  filelog: Depot.FilelogResult;
  files: Depot.FilesResult;
  fixes: Changes.FixesResult;
  fstat: Depot.FstatResult;
  groups: Specs.GroupsResult;
  have: Workspace.HaveResult;
  info: Server.InfoResult;
  integrate: Workspace.IntegrateResult;
  integrated: Depot.IntegratedResult;
  jobs: Changes.JobsResult;
  labels: Specs.LabelsResult;
  login: Server.LoginResult;
  monitor: Server.MonitorResult;
  opened: Workspace.OpenedResult;
  print: Depot.PrintResult;
  protects: Server.ProtectsResult;
  reconcile: Workspace.ReconcileResult;
  revert: Workspace.RevertResult;
  shelve: Changes.ShelveResult;
  sizes: Depot.SizesResult;
  streams: Specs.StreamsResult;
  submit: Changes.SubmitResult;
  sync: Workspace.SyncResult;
  users: Specs.UsersResult;
  where: Workspace.WhereResult;
}

/**
 * A kind applies to a field, or to each entry of a list. With `[]`, a list that was not sent is empty. With `!`, the
 * server sends the field once and every record gets it.
 */
export type Rule = Kind | `${Kind}[]` | `${Kind}!`;

// deno-fmt-ignore
export const TABLE = {
  add: { workRev: "revision", action: "fileAction" },
  annotate: { rev: "revision", change: "number", action: "fileAction", time: "time", lower: "number", upper: "number" },
  branches: { Update: "time", Access: "time" },
  change: { change: "number", action: "saveAction" },
  changes: {
    change: "number", time: "time", status: "changeStatus", changeType: "changeType", shelved: "flag",
    oldChange: "number",
  },
  clients: { Update: "time", Access: "time" },
  counters: {},
  depots: { time: "time", depth: "number" },
  describe: {
    change: "number", time: "time", status: "changeStatus", changeType: "changeType", shelved: "flag",
    oldChange: "number", depotFile: "text[]", action: "fileAction[]", type: "text[]", rev: "revision[]",
    fileSize: "number[]", digest: "text[]", fromFile: "text[]", fromRev: "revision[]", job: "text[]", jobstat: "text[]",
  },
  diff2: { status: "diffStatus", rev: "revision", rev2: "revision" },
  dirs: {},
  filelog: {
    rev: "revision", change: "number", action: "fileAction", time: "time", fileSize: "number[]", digest: "text[]",
    how: "text[]", file: "text[]", srev: "revision[]", erev: "revision[]",
  },
  files: { rev: "revision", change: "number", action: "fileAction", time: "time" },
  fixes: { Change: "number", Date: "time" },
  fstat: {
    isMapped: "flag", shelved: "flag", headAction: "fileAction", headTime: "time", headRev: "revision",
    headChange: "number", headModTime: "time", haveRev: "revision", fileSize: "number", movedRev: "revision",
    action: "fileAction", change: "pendingChange", workRev: "revision", revtime: "time", ourLock: "flag",
    resolved: "flag", unresolved: "flag", resolveBaseRev: "revision", resolveStartFromRev: "revision",
    resolveEndFromRev: "revision", otherAction: "fileAction", otherChange: "pendingChange", otherOpens: "number",
    otherLocks: "flag", isMissing: "boolean", lockGlobal: "boolean", lockOnCommit: "boolean", reresolvable: "boolean",
    lbrIsLazy: "boolean", totalFileCount: "number",
  },
  groups: {
    isSubGroup: "boolean", isOwner: "boolean", isUser: "boolean", isValidUser: "boolean", maxResults: "number",
    maxScanRows: "number", maxLockTime: "number", timeout: "number", passTimeout: "number",
  },
  have: { haveRev: "revision", syncTime: "time" },
  info: {
    serverUptime: "duration", serverDate: "zonedTime", unicode: "flag", security: "flag", password: "boolean",
    monitor: "flag", tzoffset: "number", serverCertExpires: "zonedTime", unloadSupport: "boolean",
    extensionsSupport: "boolean", allowStreamSpecInteg: "boolean",
  },
  integrate: {
    workRev: "revision", action: "fileAction", startFromRev: "revision", endFromRev: "revision", baseRev: "revision",
  },
  integrated: {
    startToRev: "revision", endToRev: "revision", startFromRev: "revision", endFromRev: "revision", change: "number",
  },
  jobs: {},
  labels: { Update: "time", Access: "time" },
  login: { TicketExpiration: "number" },
  monitor: { id: "number", status: "processStatus", time: "duration" },
  opened: { rev: "revision", haveRev: "revision", action: "fileAction", change: "pendingChange", ourLock: "flag" },
  print: { rev: "revision", change: "number", action: "fileAction", time: "time", fileSize: "number", dataSize: "number" },
  protects: { line: "number", isgroup: "flag", unmap: "flag" },
  reconcile: {
    workRev: "revision", action: "fileAction", change: "pendingChange", startFromRev: "revision",
    endFromRev: "revision",
  },
  revert: { haveRev: "revision", oldAction: "fileAction", action: "revertAction", unlocked: "flag" },
  shelve: { change: "number!", openFiles: "number", rev: "revision", action: "shelveAction" },
  sizes: { rev: "revision", change: "number", fileCount: "number", fileSize: "number", blockCount: "number" },
  streams: {
    Update: "time", Access: "time", firmerThanParent: "boolean", changeFlowsToParent: "boolean",
    changeFlowsFromParent: "boolean",
  },
  submit: {
    change: "number", locked: "number", openFiles: "number", rev: "revision", action: "submitAction",
    submittedChange: "number!", refreshRev: "revision",
  },
  sync: {
    rev: "revision", action: "syncAction", fileSize: "number", totalFileSize: "number", totalFileCount: "number",
    change: "number",
  },
  users: { Update: "time", Access: "time", Password: "flag", TicketExpiration: "time", PasswordChange: "time" },
  where: { unmap: "flag" },
} as const;

/** Commands whose records are those of another. */
export const ALIASES = {
  changelist: "change",
  changelists: "changes",
  clean: "sync",
  copy: "integrate",
  counter: "counters",
  delete: "add",
  edit: "add",
  flush: "sync",
  integ: "integrate",
  merge: "integrate",
  rec: "reconcile",
  status: "reconcile",
  update: "sync",
  workspaces: "clients",
} as const;
