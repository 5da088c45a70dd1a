// The results of commands about files in a workspace.
import type { P4Record } from "../wire/records.ts";

/** An open file: `p4 opened`. */
export interface OpenedResult extends P4Record {
  /** The file in depot syntax. */
  depotFile: string;
  /** The file in client syntax, such as `//ws/a.txt`. */
  clientFile: string;
  /** The revision that is open. */
  rev: string;
  /** The revision in the workspace. As text, `none` stands for 0. */
  haveRev?: string;
  /** Such as `add`, `edit`, `delete` or `move/add`. */
  action: string;
  /** The change that it is open in, or `default`. */
  change: string;
  /** The file type, such as `text+x`. */
  type: string;
  /** Who has it open. */
  user: string;
  /** The workspace that it is open in. */
  client: string;
  /** The other name of a moved file. */
  movedFile?: string;
  /** Set if that workspace has locked it. */
  ourLock?: string;
}

/** A file that `p4 add`, `p4 edit` or `p4 delete` opened. */
export interface OpenResult extends P4Record {
  /** The file in depot syntax. */
  depotFile: string;
  /** The local path. */
  clientFile: string;
  /** The revision that is open. */
  workRev: string;
  /** Such as `add`, `edit`, `delete` or `move/add`. */
  action: string;
  /** The file type, such as `text+x`. */
  type: string;
}

/** A file that `p4 revert` closed. */
export interface RevertResult extends P4Record {
  /** The file in depot syntax. */
  depotFile: string;
  /** The local path. */
  clientFile: string;
  /** The revision in the workspace. As text, `none` stands for 0. */
  haveRev: string;
  /** What it was open for. */
  oldAction: string;
  /** Such as `reverted` or `abandoned`. */
  action: string;
  /** Set if this also released a lock. */
  unlocked?: string;
}

/** A revision in the workspace: `p4 have`. */
export interface HaveResult extends P4Record {
  /** The file in depot syntax. */
  depotFile: string;
  /** The file in client syntax, such as `//ws/a.txt`. */
  clientFile: string;
  /** The local path. */
  path: string;
  /** The revision's number. */
  haveRev: string;
  /** When the file was written. As text, in seconds since 1970. */
  syncTime?: string;
}

/** The three names of a path: `p4 where`. */
export interface WhereResult extends P4Record {
  /** The path in depot syntax. */
  depotFile: string;
  /** The path in client syntax. */
  clientFile: string;
  /** The local path. */
  path: string;
  /** Set for a line of the view that excludes the path. */
  unmap?: string;
}

/** A file that `p4 sync` changed, or with `-n` would change. */
export interface SyncResult extends P4Record {
  /** The file in depot syntax. */
  depotFile: string;
  /** The local path. */
  clientFile: string;
  /** The revision's number. */
  rev: string;
  /** `added`, `updated`, `deleted`, `refreshed` or `replaced`. */
  action: string;
  /** The path from the current directory, from `clean -l`. */
  localFile?: string;
  /** The length in bytes. A deleted file has none. */
  fileSize?: string;
  /** The bytes of the whole sync. Only the first result has it. */
  totalFileSize?: string;
  /** The files of the whole sync. Only the first result has it. */
  totalFileCount?: string;
  /** The newest change of the whole sync. Only the first result has it. */
  change?: string;
}

/** A file that `p4 reconcile` opened, or that `p4 status` would. */
export interface ReconcileResult extends OpenResult {
  /** The path from the current directory, from `status` and with `-l`. */
  localFile?: string;
  /** The change that the file is already open in. */
  change?: string;
  /** `moved from`, for a file that was found to have moved. */
  how?: string[];
  /** Where it moved from. */
  fromFile?: string[];
  /** The revision before the first that moved. */
  startFromRev?: string[];
  /** The last revision that moved. */
  endFromRev?: string[];
}

/** A file that `p4 integrate`, `p4 copy` or `p4 merge` opened. */
export interface IntegrateResult extends P4Record {
  /** The target in depot syntax. */
  depotFile: string;
  /** The target's local path. */
  clientFile: string;
  /** The revision that is open. */
  workRev: string;
  /** Such as `branch`, `integrate` or `delete`. */
  action: string;
  /** `sync` if the file's content was fetched as well. */
  otherAction?: string;
  /** The source in depot syntax. */
  fromFile: string;
  /** The revision before the source's first. */
  startFromRev: string;
  /** The source's last revision. */
  endFromRev: string;
  /** The base of the merge, with `-Ob`. */
  baseName?: string;
  /** The base's revision, with `-Ob`. */
  baseRev?: string;
  /** What must be resolved, such as `content`, from `merge` and with `-Or`. */
  resolveType?: string[];
}
