// A table that fills while its rows still arrive. It keeps them all for the filter, and draws only the first ones.
import { type Child, failure, fill, h, state } from "./dom.ts";

const ROWS_AT_A_TIME = 200;

export interface ListOptions<Row> {
  /** What the rows are, in the plural. */
  readonly noun: string;
  readonly rows: () => AsyncIterable<Row> | Iterable<Row>;
  readonly columns: Record<string, (row: Row) => Child>;
  /** The text that the filter looks in. Without it, the list has no filter. */
  readonly search?: (row: Row) => string;
  /** Goes beside the filter. */
  readonly tools?: Child;
  /** Goes below the list once it is complete. */
  readonly footer?: (rows: readonly Row[]) => Child;
}

export function list<Row>({ noun, rows, columns, search, tools, footer }: ListOptions<Row>): HTMLElement {
  let all: Row[] = [], matches: Row[] = [], limit = ROWS_AT_A_TIME, drawing = 0;
  const filter = h("input", { type: "search", placeholder: `Filter ${noun}`, ariaLabel: `Filter ${noun}` });
  const count = h("span", { className: "count", role: "status" });
  const body = h("tbody"), notice = h("div"), end = h("div");
  const head = h("thead", {}, h("tr", {}, Object.keys(columns).map((name) => h("th", { scope: "col" }, name))));
  const table = h("table", {}, head, body);
  const more = h("button", { className: "more" }, "Show more");
  const toolbar = search && h("div", { className: "toolbar" }, filter, count, tools);
  const root = h("div", { className: "list" }, toolbar, h("div", { className: "scroll" }, table), notice, more, end);
  const fits = (row: Row) => !search || search(row).toLowerCase().includes(filter.value.toLowerCase());

  function draw(): void {
    cancelAnimationFrame(drawing);
    drawing = 0;
    for (const row of matches.slice(body.rows.length, limit)) {
      body.append(h("tr", {}, Object.values(columns).map((cell) => h("td", {}, cell(row)))));
    }
    const loading = root.ariaBusy === "true", total = all.length.toLocaleString();
    const found = filter.value ? `${matches.length.toLocaleString()} of ${total}` : `${total} in all`;
    count.textContent = loading ? `${total} so far…` : found;
    table.hidden = matches.length === 0;
    more.hidden = matches.length <= limit;
    const empty = loading ? "Loading…" : all.length > 0 ? `No ${noun} match the filter.` : `No ${noun}.`;
    fill(notice, table.hidden && !end.querySelector(".failure") && state(empty));
  }

  async function load(): Promise<void> {
    [all, matches] = [[], []];
    root.ariaBusy = "true";
    fill(body);
    fill(end);
    draw();
    try {
      for await (const row of rows()) {
        all.push(row);
        if (fits(row)) matches.push(row);
        drawing ||= requestAnimationFrame(draw);
      }
      fill(end, footer?.(all));
    } catch (error) {
      fill(end, failure(error, load));
    }
    root.ariaBusy = "false";
    draw();
  }

  filter.oninput = () => {
    [matches, limit] = [all.filter(fits), ROWS_AT_A_TIME];
    fill(body);
    draw();
  };
  more.onclick = () => {
    const next = limit;
    limit += ROWS_AT_A_TIME;
    draw();
    body.rows[next].querySelector("a")?.focus();
  };
  root.onkeydown = (event) => {
    const row = (event.target as Element).closest("tr");
    const down = row ? row.nextElementSibling : event.target === filter && body.rows[0];
    const next = event.key === "ArrowDown" ? down : event.key === "ArrowUp" && row?.previousElementSibling;
    if (!next) return;
    next.querySelector("a")?.focus();
    event.preventDefault();
  };
  load();
  return root;
}
