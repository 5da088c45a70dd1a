// A list that fills while its rows still arrive. It keeps them all for the filter, and draws only the first ones.
import { type Child, fill, h } from "./dom.ts";
import { failure } from "./loading.ts";
import { state } from "./widgets.ts";

const ROWS_AT_FIRST = 100;

export interface Source<Row> {
  /** What the rows are, in the plural. */
  readonly noun: string;
  /** Gives all rows or, with `batch`, those that are older than `last`. */
  readonly rows: (last?: Row) => AsyncIterable<Row> | Iterable<Row>;
  /** For a history of any length: how many rows come at a time. More are fetched as the reader or the filter needs. */
  readonly batch?: number;
  /** The text that the filter looks in. Without it, the list has no filter. */
  readonly search?: (row: Row) => string;
  /** Goes beside the filter. */
  readonly tools?: Child;
}

export interface Layout<Row> {
  /** Holds `body`, and is hidden while there are no rows. */
  readonly frame: HTMLElement;
  /** Gets an item for each row. */
  readonly body: HTMLElement;
  readonly item: (row: Row) => HTMLElement;
}

export function list<Row>(source: Source<Row>, { frame, body, item }: Layout<Row>): HTMLElement {
  const { noun, rows, batch, search, tools } = source;
  let all: Row[] = [], matches: Row[] = [], limit = ROWS_AT_FIRST, complete = false, drawing = 0;
  const filter = h("input", { type: "search", placeholder: `Filter ${noun}`, ariaLabel: `Filter ${noun}` });
  const count = h("span", { className: "count", role: "status" });
  const notice = h("div"), problem = h("div"), more = h("button", { className: "more" }, "Show more");
  const toolbar = search && h("div", { className: "toolbar" }, filter, count, tools);
  const root = h("div", { className: "list" }, toolbar, frame, notice, more, problem);
  const fits = (row: Row) => !search || search(row).toLowerCase().includes(filter.value.toLowerCase());
  const needsRows = () => !complete && matches.length <= limit;

  /** Only a list that has come to its end may claim a total. */
  function tally(): string {
    const found = filter.value && `${matches.length.toLocaleString()} of `, total = all.length.toLocaleString();
    if (complete) return found ? found + total : `${total} in all`;
    if (root.ariaBusy === "true") return `${found}${total} so far…`;
    return all.length === 0 ? "" : batch ? `${found}the newest ${total}` : `${found}the first ${total}`;
  }

  function draw(): void {
    cancelAnimationFrame(drawing);
    drawing = 0;
    for (const row of matches.slice(body.childElementCount, limit)) body.append(item(row));
    count.textContent = tally();
    frame.hidden = matches.length === 0;
    more.hidden = matches.length <= limit;
    const empty = !complete ? "Loading…" : all.length > 0 ? `No ${noun} match the filter.` : `No ${noun}.`;
    fill(notice, matches.length === 0 && !problem.hasChildNodes() && state(empty));
  }

  async function fetchRows(): Promise<void> {
    if (!batch) [all, matches] = [[], []], fill(body);
    const before = all.length;
    for await (const row of rows(all.at(-1))) {
      all.push(row);
      if (fits(row)) matches.push(row);
      drawing ||= requestAnimationFrame(draw);
    }
    complete = !batch || all.length - before < batch;
    fill(problem);
  }

  async function update(): Promise<void> {
    if (!needsRows()) fill(problem);
    if (root.ariaBusy === "true" || !needsRows()) return draw();
    root.ariaBusy = "true";
    draw();
    try {
      while (needsRows()) await fetchRows();
    } catch (error) {
      fill(problem, failure(error, update));
    }
    root.ariaBusy = "false";
    draw();
  }

  filter.oninput = () => {
    [matches, limit] = [all.filter(fits), ROWS_AT_FIRST];
    fill(body);
    update();
  };
  more.onclick = () => {
    const next = limit;
    limit *= 2;
    update();
    focusOn(body.children[next]);
  };
  root.onkeydown = (event) => {
    const items = [...body.children], at = items.findIndex((item) => item.contains(document.activeElement));
    const step = event.key === "ArrowDown" ? 1 : event.key === "ArrowUp" ? -1 : 0;
    if (!step || !items[at + step] || (at < 0 && event.target !== filter)) return;
    focusOn(items[at + step]);
    event.preventDefault();
  };
  update();
  return root;
}

function focusOn(item: Element): void {
  item.querySelector<HTMLElement>("summary, a")?.focus();
}
