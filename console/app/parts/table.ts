import { type Child, h } from "./dom.ts";
import { list, type Source } from "./list.ts";

/** What each column shows of a row, by its heading. */
export type Columns<Row> = Record<string, (row: Row) => Child>;

export interface TableOptions<Row> extends Source<Row> {
  readonly columns: Columns<Row>;
}

export function table<Row>({ columns, ...source }: TableOptions<Row>): HTMLElement {
  const head = h("thead", {}, h("tr", {}, Object.keys(columns).map((name) => h("th", { scope: "col" }, name))));
  const body = h("tbody");
  const cells = (row: Row) =>
    Object.entries(columns).map(([name, show]) => {
      const cell = h("td", {}, show(row));
      // A phone has no room for columns, so there each cell wears its heading.
      cell.dataset.column = name;
      return cell;
    });
  const frame = h("div", { className: "rows" }, h("table", {}, head, body));
  return list(source, { frame, body, item: (row) => h("tr", {}, cells(row)) });
}
