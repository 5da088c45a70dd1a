import { decodeUtf8 } from "../wire/bytes.ts";
import type { P4Record } from "../wire/records.ts";

/** A file and its history. */
export interface DepotFile {
  /** Its name in depot syntax. */
  depotFile: string;
  /** Newest first. */
  revisions: Revision[];
}

/** One revision of a file. */
export interface Revision {
  /** The file's name in depot syntax. */
  depotFile: string;
  /** Where this revision came from, and where it went. */
  integrations: Integration[];
  /** The revision's number. */
  rev: number;
  /** The change that submitted it. */
  change: number;
  /** Such as `add`, `edit` or `delete`. */
  action: string;
  /** The file type, such as `text+x`. */
  type: string;
  /** When it was submitted. */
  time: Date;
  /** Who submitted it. */
  user: string;
  /** The workspace that it came from. */
  client: string;
  /** The change's description: its start, or all of it with `-l`. */
  desc: string;
  /** The MD5 of the content. A deleted revision has none. */
  digest?: string;
  /** The length in bytes. A deleted revision has none. */
  fileSize?: string;
}

/** A link between a revision and revisions of another file. */
export interface Integration {
  /** Such as `branch from` or `merge into`. */
  how: string;
  /** The other file. */
  file: string;
  /** The revision before the first that took part; 0 for none. */
  srev: number;
  /** The last revision that took part. */
  erev: number;
}

/** A number, or a revision such as `#3` or `#none`. With the `raw` encoding it comes as bytes. */
function numberOf(value: string | Uint8Array): number {
  return Number((typeof value === "string" ? value : decodeUtf8(value)).replace("#", "")) || 0;
}

/** Turns a record of `filelog`, which has a list for each field, into one object for each revision. */
export function toDepotFile(record: P4Record): DepotFile {
  const depotFile = record.depotFile as string;
  const flat = record as Record<string, string[] | undefined>;
  const nested = record as Record<string, (string[] | null)[] | undefined>;
  const revisions = (flat.rev ?? []).map((rev, n): Revision => {
    const field = (name: string) => flat[name]?.[n] ?? "";
    const integrations = (nested.how?.[n] ?? []).map((how, m) => {
      const part = (name: string) => nested[name]?.[n]?.[m] ?? "";
      return { how, file: part("file"), srev: numberOf(part("srev")), erev: numberOf(part("erev")) };
    });
    return {
      depotFile,
      integrations,
      rev: numberOf(rev),
      change: numberOf(field("change")),
      action: field("action"),
      type: field("type"),
      time: new Date(1000 * numberOf(field("time"))),
      user: field("user"),
      client: field("client"),
      desc: field("desc"),
      ...(field("digest") && { digest: field("digest") }),
      ...(field("fileSize") && { fileSize: field("fileSize") }),
    };
  });
  return { depotFile, revisions };
}
