import type { P4Record } from "../wire/records.ts";

/** One result of each command whose tagged output is known, by the command's name. */
export interface ResultTypes {
  /** `p4 info`. */
  info: P4Record;
}
