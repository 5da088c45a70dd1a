// The tables that are edited as rows, and how a line becomes a row and goes back.
import { formatRows, type P4, parseRows, type RowTypes, type Spec } from "../../../mod.ts";

export type Row = Record<string, string | boolean | undefined>;

export interface Cell {
  readonly key: string;
  readonly label: string;
  /** What a new row starts with. */
  readonly initial?: string;
  readonly example?: string;
  /** Offered while typing. The server decides what is valid. */
  readonly suggestions?: readonly string[];
  /** For a flag: its words for false and true. */
  readonly choices?: readonly [string, string];
}

export interface TableKind {
  readonly type: keyof RowTypes;
  readonly title: string;
  readonly field: string;
  readonly cells: readonly Cell[];
  /** The cell that an exclusion puts a `-` before. */
  readonly path: string;
  /** Says how the server reads the table. */
  readonly hint: string;
  /** Whether the form's lines are only the server's proposal for a table that is empty. */
  readonly isProposal?: (p4: P4, spec: Spec) => Promise<boolean>;
}

/** Gives nothing for a line that does not fit the table. */
export function rowOf({ type }: TableKind, line: string): Row | undefined {
  try {
    return { ...parseRows(type, [line])[0] };
  } catch {
    return undefined;
  }
}

export function lineOf({ type }: TableKind, row: Row): string {
  return formatRows(type, [row as never])[0];
}

/** What the server makes of lines, whatever their quotes, blanks and comments. */
export function rulesOf(kind: TableKind, ...tables: string[][]): string[][] {
  const rules = new Map<string, string[]>();
  function ruleOf(line: string): string[] {
    if (!rules.has(line)) {
      const { comment: _, ...cells } = rowOf(kind, line) ?? { line };
      rules.set(line, Object.keys(cells).length > 0 ? [JSON.stringify(cells)] : []);
    }
    return rules.get(line)!;
  }
  return tables.map((lines) => lines.flatMap(ruleOf));
}
