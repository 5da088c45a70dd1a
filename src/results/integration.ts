// The results of commands that carry changes from one branch to another.
import type { P4Record } from "../wire/records.ts";

/** A step of `p4 resolve`: what is to be resolved, and then, unless it was skipped, a record with `how`. */
export interface ResolveResult extends P4Record {
  /** The source in depot syntax. */
  fromFile: string;
  /** The target's local path. */
  clientFile?: string;
  /** The revision before the source's first, or `none`. */
  startFromRev?: string;
  /** The source's last revision. */
  endFromRev?: string;
  /** What is to be resolved, such as `content`, `filetype` or `branch`. */
  resolveType?: string;
  /** The letter that `-A` takes for that. Older servers leave it out. */
  resolveFlag?: string;
  /** How content is merged, such as `3waytext` or `2wayraw`. */
  contentResolveType?: string;
  /** The base of the merge, with `-o`. */
  baseFile?: string;
  /** The base's revision, with `-o`. */
  baseRev?: string;
  /** The target in client syntax, once it is resolved. */
  toFile?: string;
  /** How it was resolved, such as `copy from` or `ignored`. */
  how?: string;
}

/** A resolve that is not yet submitted: `p4 resolved`. */
export interface ResolvedResult extends P4Record {
  /** The target's local path. */
  path: string;
  /** The target in client syntax. */
  toFile: string;
  /** The source in depot syntax. */
  fromFile: string;
  /** The revision before the target's first, such as `#none`. */
  startToRev: string;
  /** The target's last revision, such as `#none`. */
  endToRev: string;
  /** The revision before the source's first, such as `#1`. */
  startFromRev: string;
  /** The source's last revision, such as `#2`. */
  endFromRev: string;
  /** Such as `copy from` or `merge from`. */
  how: string;
  /** What was resolved, such as `content`. */
  resolveType: string;
  /** The base of a merge, with `-o`. */
  baseFile?: string;
  /** The base's revision, with `-o`. */
  baseRev?: string;
}

/** A change that is not yet integrated: `p4 interchanges`. */
export interface InterchangesResult extends P4Record {
  /** The number. */
  change: string;
  /** When it was submitted, in seconds since 1970. */
  time: string;
  /** Who submitted it. */
  user: string;
  /** The workspace that it came from. */
  client: string;
  /** The description: its start, or all of it with `-l`. */
  desc: string;
  /** Its files that are still to be integrated, with `-f`. */
  depotFile?: string[];
  /** The revision of each. */
  rev?: string[];
  /** What happened to each. */
  action?: string[];
  /** The type of each. */
  type?: string[];
}

/** Whether a stream and its parent have changes for each other: `p4 istat`. */
export interface IstatResult extends P4Record {
  /** The stream's path. */
  stream: string;
  /** The parent's path, or `none`. */
  parent: string;
  /** Such as `mainline`, `development` or `release`. */
  type: string;
  /** The parent's type. */
  parentType?: string;
  /** Whether it is firmer than its parent: `true`, `false` or `n/a`. */
  firmerThanParent: string;
  /** Whether changes flow to its parent: `true` or `false`. */
  changeFlowsToParent: string;
  /** Whether changes flow from its parent: `true` or `false`. */
  changeFlowsFromParent: string;
  /** Whether it has changes for its parent: `true` or `false`. Missing with `-r` and `-s`. */
  integToParent?: string;
  /** How they would go: `copy`, `merge` or `none`. */
  integToParentHow?: string;
  /** Where that answer came from: `query` or `cache`. */
  toResult?: string;
  /** With `-a` or `-r`, whether its parent has changes for it: `true` or `false`. */
  integFromParent?: string;
  /** How they would come: `copy`, `merge` or `none`. */
  integFromParentHow?: string;
  /** Where that answer came from: `query` or `cache`. */
  fromResult?: string;
  /** With `-s`, the stream's newest change. */
  change?: string;
  /** With `-s`, the parent's newest change. */
  parentChange?: string;
  /** With `-s`, the change that the cache holds for a copy. */
  copyParent?: string;
  /** With `-s`, the change that the cache holds for a merge. */
  mergeParent?: string;
  /** With `-s`, the highest change that the cache holds as merged. */
  mergeHighVal?: string;
  /** With `-s`, a hash of the view between the two. */
  branchHash?: string;
  /** With `-s`, the cache's state as a number. */
  status?: string;
}

/** The change that `p4 populate` submitted. With `-o`, a record for each file comes before it. */
export interface PopulateResult extends P4Record {
  /** How many files were branched. */
  fileCount: string;
  /** The change's number. `-n` makes none. */
  change: string;
  /** The new file in depot syntax. */
  depotFile?: string;
  /** Its revision. */
  rev?: string;
  /** Such as `branch`. */
  action?: string;
  /** Its file type. */
  type?: string;
  /** Its source. Older servers leave it out. */
  fromFile?: string;
  /** The revision before the source's first. */
  startFromRev?: string;
  /** The source's last revision. */
  endFromRev?: string;
}
