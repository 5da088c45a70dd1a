// The results of commands about changelists and jobs.
import type { P4Record } from "../wire/records.ts";

/** A changelist in the list of `p4 changes`. */
export interface ChangesResult extends P4Record {
  /** The number. */
  change: string;
  /** When it was submitted or last changed. As text, in seconds since 1970. */
  time: string;
  /** The user that it belongs to. */
  user: string;
  /** The workspace that it belongs to. */
  client: string;
  /** `pending` or `submitted`. */
  status: string;
  /** The description. `changes` gives only its start, unless `-l` is given. */
  desc: string;
  /** `public` or `restricted`. */
  changeType?: string;
  /** The pattern that covers the files of a submitted change. */
  path?: string;
  /** Set if it has shelved files. */
  shelved?: string;
  /** Its number before the submit renumbered it. */
  oldChange?: string;
  /** A stream that goes with it. Not confirmed on a server: a change in a stream's workspace does not have it. */
  stream?: string;
}

/** A changelist and its files: `p4 describe`. The lists have an entry for each file. Diffs need `tagged: false`. */
export interface DescribeResult extends ChangesResult {
  /** The files in depot syntax. Missing if there are none. */
  depotFile?: string[];
  /** What happened to each. */
  action?: string[];
  /** The type of each. */
  type?: string[];
  /** The revision of each. */
  rev?: string[];
  /** The length of each. A deleted file has `null`, or is beyond the end of the list. */
  fileSize?: (string | null)[];
  /** The MD5 of each. A deleted file has `null`, or is beyond the end of the list. */
  digest?: (string | null)[];
  /** Where a moved file came from, with `-S`. */
  fromFile?: (string | null)[];
  /** The revision that a moved file came from. */
  fromRev?: (string | null)[];
  /** The jobs that it fixes. */
  job?: string[];
  /** The status of each job. */
  jobstat?: string[];
}

/** A step of `p4 submit`: first the change, then each file, and then `submittedChange`. */
export interface SubmitResult extends P4Record {
  /** The number of the pending change. */
  change?: string;
  /** How many files were locked. */
  locked?: string;
  /** How many files are open in the change. */
  openFiles?: string;
  /** The file in depot syntax. */
  depotFile?: string;
  /** The new revision. */
  rev?: string;
  /** Such as `add` or `edit`. An unchanged file that is left out comes again, as `reverted` or `moved to default`. */
  action?: string;
  /** The final number, which can differ from `change`. `records()` puts it on every record. */
  submittedChange?: string;
  /** A file whose keywords were expanded after the submit. */
  refreshFile?: string;
  /** The revision of that file. */
  refreshRev?: string;
}

/** A step of `p4 shelve`. The first has the change. */
export interface ShelveResult extends P4Record {
  /** The number of the pending change. `records()` puts it on every record. */
  change?: string;
  /** How many files are open in a change that was just made. */
  openFiles?: string;
  /** The file in depot syntax. */
  depotFile?: string;
  /** The revision that the shelved file is based on. */
  rev?: string;
  /** Such as `add`, `edit`, `delete` or `move/add`. */
  action?: string;
}

/** A job in the list of `p4 jobs`. Its fields are those of the server's jobspec, and none is a list. */
export interface JobsResult extends P4Record {
  [field: string]: string | undefined;
  /** The job's name. */
  Job: string;
  /** Such as `open` or `closed`. */
  Status?: string;
  /** Who reported it. */
  User?: string;
  /** When it was last changed, such as `2024/05/17 09:30:00`. */
  Date?: string;
  /** What it is about. */
  Description?: string;
}

/** A link between a job and a change: `p4 fixes`. */
export interface FixesResult extends P4Record {
  /** The job's name. */
  Job: string;
  /** The change's number. */
  Change: string;
  /** When the link was made. As text, in seconds since 1970. */
  Date: string;
  /** Who made it. */
  User: string;
  /** The workspace that it was made in. */
  Client: string;
  /** The status that the change gives the job. */
  Status: string;
}

/** What `p4 change -i` or `p4 change -d` did, which the server tells in a notice. */
export interface SavedChangeResult extends P4Record {
  /** The change's number. */
  change: string;
  /** `created`, `updated` or `deleted`. */
  action: string;
}

/** A file that `p4 unshelve` opened. */
export interface UnshelveResult extends P4Record {
  /** The file in depot syntax. */
  depotFile: string;
  /** The revision that the shelved file is based on, or `none`. */
  rev: string;
  /** Such as `add`, `edit`, `delete` or `move/add`. */
  action: string;
}

/** A link between a job and a change that `p4 fix` made or deleted. */
export interface FixResult extends P4Record {
  /** The job's name. */
  job: string;
  /** The change's number. */
  change: string;
  /** The status that the change gives the job. `-d` gives none. */
  status: string;
  /** `fixed` or `unfixed`. */
  action: string;
}

/** A user who wants to hear of a change or a file: `p4 reviews`. */
export interface ReviewsResult extends P4Record {
  /** The user's name. */
  user: string;
  /** The user's email address. */
  email: string;
  /** The user's real name. */
  name: string;
}

/** A submitted change and its author: `p4 review`. */
export interface ReviewResult extends ReviewsResult {
  /** The change's number. */
  change: string;
}
