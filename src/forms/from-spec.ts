// `p4 jobspec` and `p4 spec` show a type's definition as a form of its own.
import type { Spec } from "./definition.ts";

/** The specdef that such a form describes. A line of its `Fields` is `120 Severity word 8 optional`. */
export function specdefOf({ Fields = [], Words = [] }: Spec): string {
  const cellsOf = (lines: string | string[]) => [lines].flat().map((line) => line.split(/\s+/));
  const wordCounts = new Map(cellsOf(Words) as [string, string][]);
  return cellsOf(Fields).map(([code, name, type, , persistence]) =>
    `${name};code:${code};type:${type};opt:${persistence};words:${wordCounts.get(name) ?? 1};;`
  ).join("");
}
