// The kinds of value that a field can hold: for each, its type and how it is read from the server's text.

/** What happened to a revision, or what a file is open for. */
// deno-fmt-ignore
export type FileAction =
  | "add" | "edit" | "delete" | "branch" | "integrate" | "move/add" | "move/delete" | "import" | "purge" | "archive";

export interface Kinds {
  text: string;
  number: number;
  /** `#3` is 3. `none` is 0, which names the same revision. */
  revision: number;
  pendingChange: number | "default";
  /** From seconds since 1970. */
  time: Date;
  /** From `2024/05/17 09:30:00 -0700 PDT` or `May 17 16:30:00 2024 GMT`. */
  zonedTime: Date;
  /** In seconds, from `26:03:59`. */
  duration: number;
  /** True by being there, and false by being left out. */
  flag: boolean;
  /** From an empty value, `1`, `true` or `enabled`, or else false. It stays missing if left out. */
  boolean: boolean;
  fileAction: FileAction;
  submitAction: FileAction | "reverted" | "moved to default";
  shelveAction: FileAction | "unchanged, not shelved";
  syncAction: "added" | "updated" | "deleted" | "refreshed" | "replaced";
  revertAction: "reverted" | "abandoned" | "cleared" | "deleted";
  saveAction: "created" | "updated" | "deleted";
  changeStatus: "pending" | "submitted";
  changeType: "public" | "restricted";
  diffStatus: "identical" | "content" | "types" | "left only" | "right only";
  processStatus: "R" | "T" | "P" | "B" | "F" | "I";
}

export type Kind = keyof Kinds;

/** Gives `undefined` for text that is not of its kind. */
export type Reader<T = unknown> = (text: string) => T | undefined;

function readNumber(text: string): number | undefined {
  const number = Number(text);
  return Number.isNaN(number) || text === "" ? undefined : number;
}

function readRevision(text: string): number | undefined {
  const bare = text[0] === "#" ? text.slice(1) : text;
  return bare === "none" ? 0 : readNumber(bare);
}

function readTime(text: string): Date | undefined {
  const seconds = readNumber(text);
  return seconds === undefined ? undefined : new Date(1000 * seconds);
}

function readZonedTime(text: string): Date | undefined {
  const parts = /^(\d{4})\/(\d\d)\/(\d\d) (\d\d:\d\d:\d\d) ([-+]\d\d)(\d\d)/.exec(text);
  if (parts) return new Date(`${parts[1]}-${parts[2]}-${parts[3]}T${parts[4]}${parts[5]}:${parts[6]}`);
  const [, month, day, time, year] = /^(\w{3}) +(\d+) ([\d:]{8}) (\d{4}) GMT$/.exec(text) ?? [];
  return year ? new Date(`${day} ${month} ${year} ${time} GMT`) : undefined;
}

function readDuration(text: string): number | undefined {
  const parts = /^(\d+):(\d\d):(\d\d)$/.exec(text);
  return parts ? 3600 * Number(parts[1]) + 60 * Number(parts[2]) + Number(parts[3]) : undefined;
}

/** The kinds that are not text already. */
export const READERS: { readonly [K in Kind as Kinds[K] extends string ? never : K]: Reader<Kinds[K]> } = {
  number: readNumber,
  revision: readRevision,
  pendingChange: readNumber,
  time: readTime,
  zonedTime: readZonedTime,
  duration: readDuration,
  flag: (text) => text !== "disabled",
  boolean: (text) => ["", "1", "true", "enabled"].includes(text),
};
