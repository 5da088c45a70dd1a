// The lines of the tables that an administrator keeps, as data.

/** What every rule of a table has. */
interface Rule {
  /** Whether the line excludes its path, which a form shows as a `-` before it. */
  unmap: boolean;
  /** The comment at the end of the line, without its `## `. */
  comment?: string;
}

/** A line of `Protections`. The names are those of `p4 protects`. */
export interface ProtectRow extends Rule {
  /** The level or right, such as `write` or `=read`. */
  perm: string;
  /** Whether `user` names a group. */
  isgroup: boolean;
  /** The user or group. It may have wildcards. */
  user: string;
  /** The addresses that the line is for, or `*`. */
  host: string;
  /** The path, without quotes and without the `-` of an exclusion. */
  depotFile: string;
}

/** A line of `Triggers`. */
export interface TriggerRow extends Rule {
  /** The trigger's name. Neighbouring lines can share one. */
  name: string;
  /** When it runs, such as `change-content` or `form-in`. */
  type: string;
  /** A depot path, or what the type takes in its place, such as `client` or `auth`. */
  path: string;
  /** The command, without the quotes around it. Write `%quote%` for a quote inside it. */
  command: string;
}

/** A line of `TypeMap`. */
export interface TypemapRow extends Rule {
  /** The file type, such as `binary+l`. */
  type: string;
  /** The path, without quotes and without the `-` of an exclusion. */
  path: string;
}

/** The rule of each table. */
export interface RowTypes {
  /** `p4 protect` */
  protect: ProtectRow;
  /** `p4 triggers` */
  triggers: TriggerRow;
  /** `p4 typemap` */
  typemap: TypemapRow;
}

/** A line of a table: a rule, or a comment on a line of its own, which has none of a rule's cells. */
export type RowOf<Table extends keyof RowTypes> = Table extends unknown
  ? RowTypes[Table] | ({ comment: string } & { [Cell in Exclude<keyof RowTypes[Table], "comment">]?: undefined })
  : never;
