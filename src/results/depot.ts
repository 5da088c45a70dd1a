// The results of commands about files in the depot.
import type { P4Record } from "../wire/records.ts";

/** A revision in the list of `p4 files`. */
export interface FilesResult extends P4Record {
  /** The file in depot syntax. */
  depotFile: string;
  /** The revision's number. */
  rev: string;
  /** The change that submitted it. */
  change: string;
  /** Such as `add`, `edit`, `delete` or `move/add`. */
  action: string;
  /** The file type, such as `text+x`. */
  type: string;
  /** When it was submitted. As text, in seconds since 1970. */
  time: string;
}

/** A directory in the list of `p4 dirs`. */
export interface DirsResult extends P4Record {
  /** The directory in depot syntax. */
  dir: string;
}

/** All that is known of a file: `p4 fstat`. Most fields depend on the file's state and on flags. */
export interface FstatResult extends P4Record {
  /** An attribute, with `-Oa`: `attr-NAME`, `openattr-NAME`, and `attrProp-NAME` if it propagates. */
  [attribute: `${"" | "open"}attr${"" | "Prop"}-${string}`]: string | undefined;
  /** The file in depot syntax. The last result of `-e` is the change, and has only `desc`. */
  depotFile: string;
  /** The local path, or with `-Op` the file in client syntax. Missing outside the workspace's view. */
  clientFile?: string;
  /** The local path, with `-Op`. */
  path?: string;
  /** Set if the workspace's view maps the file. */
  isMapped?: string;
  /** Set for a shelved file. */
  shelved?: string;
  /** Set if the server knows that it has lost the revision's content. */
  isMissing?: string;
  /** In a stream's workspace, the stream whose view maps the file. */
  pathSource?: string;
  /** In a stream's workspace, the type of that view's line, such as `share`. */
  pathType?: string;
  /** In a stream's workspace, whether the file may be changed there, such as `writable`. */
  pathPermissions?: string;
  /** In a stream's workspace, the type of the component that holds the file, or `none`. */
  effectiveComponentType?: string;
  /** The action of the newest revision. The `head` fields are missing for a file that was never submitted. */
  headAction?: string;
  /** The type of the newest revision. */
  headType?: string;
  /** When the newest revision was submitted. As text, in seconds since 1970. */
  headTime?: string;
  /** The number of the newest revision. */
  headRev?: string;
  /** The change of the newest revision. */
  headChange?: string;
  /** When the file of the newest revision was last written. As text, in seconds since 1970. */
  headModTime?: string;
  /** The charset of the newest revision of a `unicode` file. */
  headCharset?: string;
  /** The revision in the workspace. */
  haveRev?: string;
  /** The length in bytes, with `-Ol`. */
  fileSize?: string;
  /** The MD5 of the content, with `-Ol`. */
  digest?: string;
  /** The other name of a moved file. */
  movedFile?: string;
  /** The revision that was moved. */
  movedRev?: string;
  /** What the file is open for in this workspace. */
  action?: string;
  /** Who opened it in this workspace. */
  actionOwner?: string;
  /** The change that it is open in, or `default`. */
  change?: string;
  /** The type that it is open with. */
  type?: string;
  /** The charset that a `unicode` file is open with. */
  charset?: string;
  /** The revision that is open. */
  workRev?: string;
  /** When a shelved file was last written. As text, in seconds since 1970. */
  revtime?: string;
  /** Set if this workspace has locked it. */
  ourLock?: string;
  /** Set if it is locked on all servers. */
  lockGlobal?: string;
  /** Set if it is locked on the commit server. */
  lockOnCommit?: string;
  /** Set if it has been resolved. */
  resolved?: string;
  /** Set if it needs a resolve. */
  unresolved?: string;
  /** Set if it can be resolved again. */
  reresolvable?: string;
  /** With `-Or`, the state of each integration, such as `unresolved` or `branch from`. */
  resolveAction?: string[];
  /** With `-Or`, what each integration concerns, such as `content`. */
  resolveType?: string[];
  /** With `-Or`, the base of each integration. */
  resolveBaseFile?: (string | null)[];
  /** With `-Or`, the revision of each base. */
  resolveBaseRev?: (string | null)[];
  /** With `-Or`, the source of each integration. */
  resolveFromFile?: string[];
  /** With `-Or`, where the revisions of each source start. */
  resolveStartFromRev?: string[];
  /** With `-Or`, where the revisions of each source end. */
  resolveEndFromRev?: string[];
  /** Who else has it open, each as `user@client`. */
  otherOpen?: string[];
  /** What each of them has it open for. */
  otherAction?: string[];
  /** The change that each of them has it open in. */
  otherChange?: string[];
  /** How many others have it open. */
  otherOpens?: string;
  /** Who else has locked it, as `user@client`. */
  otherLock?: string[];
  /** Set if someone else has locked it. */
  otherLocks?: string;
  /** The archive file that holds the content, with `-Oc`. */
  lbrFile?: string;
  /** The revision in that archive, such as `1.3`. */
  lbrRev?: string;
  /** The type of that archive. */
  lbrType?: string;
  /** Whether that archive belongs to another file: as text, `1` or `0`. */
  lbrIsLazy?: string;
  /** How many files matched, when `-S` sorts them. */
  totalFileCount?: string;
  /** The change's description, with `-e`. */
  desc?: string;
}

/** A file's history as `stream("filelog")` gives it: lists with an entry for each revision, newest first. */
export interface FilelogResult extends P4Record {
  /** The file in depot syntax. */
  depotFile: string;
  /** The revisions' numbers. */
  rev: string[];
  /** The change of each. */
  change: string[];
  /** The action of each. */
  action: string[];
  /** The type of each. */
  type: string[];
  /** When each was submitted. As text, in seconds since 1970. */
  time: string[];
  /** Who submitted each. */
  user: string[];
  /** The workspace that each came from. */
  client: string[];
  /** The description of each. */
  desc: string[];
  /** The length of each. A deleted revision has `null`, or is beyond the end of the list. */
  fileSize?: (string | null)[];
  /** The MD5 of each. A deleted revision has `null`, or is beyond the end of the list. */
  digest?: (string | null)[];
  /** The integrations of each revision, such as `branch from`. */
  how?: (string[] | null)[];
  /** The other file of each integration. */
  file?: (string[] | null)[];
  /** The revision before the first of each integration, such as `#none`. */
  srev?: (string[] | null)[];
  /** The last revision of each integration, such as `#2`. */
  erev?: (string[] | null)[];
}

/** The size of a revision, or with `-s` of all that a path matches: `p4 sizes`. */
export interface SizesResult extends P4Record {
  /** The file in depot syntax. A sum has `path` instead. */
  depotFile?: string;
  /** The revision's number. */
  rev?: string;
  /** The change of a shelved file. */
  change?: string;
  /** The path that was summed. */
  path?: string;
  /** How many revisions were summed. */
  fileCount?: string;
  /** The length in bytes. A shelved file can be without. */
  fileSize?: string;
  /** The length in blocks, with `-b`. */
  blockCount?: string;
}

/** The header of a file in `p4 annotate`. Its lines follow it. */
export interface AnnotatedFile extends FilesResult {
  /** A header has none, which tells it from a line. */
  data?: undefined;
}

/** A line of a file in `p4 annotate`. */
export interface AnnotatedLine extends P4Record {
  /** The text, with its line break. */
  data: string;
  /** The revision that added the line, or with `-c` the change. */
  lower: string;
  /** The last revision that has the line, or with `-c` the change. */
  upper: string;
  /** With `-I`, the files that the line passed through. Their ranges are `lower0`, `upper0` and so on. */
  depotFile?: string[];
  /** Who added the line, with `-u`. Not confirmed on a server. */
  user?: string;
  /** When the line was added, with `-u`. Not confirmed on a server, nor is its format. */
  time?: string;
}

/** An integration that was submitted: `p4 integrated`. */
export interface IntegratedResult extends P4Record {
  /** The file that the record belongs to. */
  toFile: string;
  /** The other file. */
  fromFile: string;
  /** The revision before the first of `toFile`, such as `#none`. */
  startToRev: string;
  /** The last revision of `toFile`, such as `#2`. */
  endToRev: string;
  /** The revision before the first of `fromFile`. */
  startFromRev: string;
  /** The last revision of `fromFile`. */
  endFromRev: string;
  /** Such as `branch from` or `merge into`. */
  how: string;
  /** The change that submitted it. */
  change: string;
}

/** The header of a file in `p4 print`. */
export interface PrintResult extends FilesResult {
  /** The length in bytes, as the depot stores it. A deleted revision has none. */
  fileSize?: string;
  /** The length of the content that follows. Older servers leave it out. */
  dataSize?: string;
}

/** A pair of revisions: `p4 diff2`. A side that does not exist has no fields. Diffs need `tagged: false`. */
export interface Diff2Result extends P4Record {
  /** How the two compare, such as `identical`, `content` or `left only`. */
  status: string;
  /** The left file in depot syntax. */
  depotFile?: string;
  /** The left revision. */
  rev?: string;
  /** The left file's type. */
  type?: string;
  /** The right file in depot syntax. */
  depotFile2?: string;
  /** The right revision. */
  rev2?: string;
  /** The right file's type. */
  type2?: string;
}

/** A revision that `p4 tag` put in a label, or took out. */
export interface TagResult extends P4Record {
  /** The file in depot syntax. */
  depotFile: string;
  /** The revision's number. */
  rev: string;
  /** `added`, `updated` or `deleted`. */
  action: string;
}

/** A revision that `p4 verify` checked. */
export interface VerifyResult extends P4Record {
  /** The file in depot syntax. */
  depotFile: string;
  /** The revision's number. */
  rev: string;
  /** The change that submitted it. */
  change: string;
  /** Such as `add`, `edit` or `move/add`. */
  action: string;
  /** The file type, such as `text+x`. */
  type: string;
  /** The MD5 of the content. */
  digest: string;
  /** `BAD!` or `MISSING!`. A sound revision has none. */
  status?: string;
}
