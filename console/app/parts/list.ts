// A list that fills while its rows still arrive. It keeps them all for the filter, and draws only some.
import { spellBytes } from "./bytes.ts";
import { type Child, fill, h } from "./dom.ts";
import { failure } from "./loading.ts";
import { kept } from "./place.ts";
import { state } from "./widgets.ts";

const ROWS_AT_FIRST = 100;
const ROWS_IN_A_FRAME = 100;
const LONGEST_STEP = 400;
/** A browser lays out a whole table for each new row, so the first rows make way for later ones. */
const MOST_DRAWN = 1200;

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
  const place = kept(`list of ${noun}`, { filter: "", limit: ROWS_AT_FIRST });
  /** `first` is the position in `matches` of the first row that is drawn. */
  let all: Row[] = [], matches: Row[] = [], first = 0, complete = false, fetching = false, drawing = 0;
  const label = `Filter ${noun}`;
  const filter = h("input", { type: "search", placeholder: label, ariaLabel: label, value: place.filter });
  const count = h("span", { className: "count", role: "status" });
  const notice = h("div"), problem = h("div"), more = h("button", { className: "more" }, "Show more");
  const earlier = h("button", { className: "earlier" }, "Show earlier rows");
  const toolbar = search && h("div", { className: "toolbar" }, filter, count, tools);
  const root = h("div", { className: "list" }, toolbar, earlier, frame, notice, more, problem);
  const fits = (row: Row) =>
    !search || !place.filter || spellBytes(search(row)).toLowerCase().includes(place.filter.toLowerCase());
  const needsRows = () => !complete && matches.length <= place.limit;

  /** Only a list that has come to its end may claim a total. */
  function tally(): string {
    const found = filter.value && `${matches.length.toLocaleString()} of `, total = all.length.toLocaleString();
    if (complete) return found ? found + total : `${total} in all`;
    if (fetching) return `${found}${total} so far…`;
    return all.length === 0 ? "" : batch ? `${found}the newest ${total}` : `${found}the first ${total}`;
  }

  function draw(): void {
    cancelAnimationFrame(drawing);
    const start = Math.max(0, place.limit - MOST_DRAWN), end = Math.min(place.limit, matches.length);
    if (start < first) fill(body);
    for (; first < start && body.firstChild; first++) body.firstChild.remove();
    first = start;
    const next = first + body.childElementCount;
    for (const row of matches.slice(next, Math.min(end, next + ROWS_IN_A_FRAME))) body.append(item(row));
    drawing = next + ROWS_IN_A_FRAME < end ? requestAnimationFrame(draw) : 0;
    root.ariaBusy = String(fetching || drawing !== 0);
    earlier.hidden = first === 0;
    count.textContent = tally();
    frame.hidden = matches.length === 0;
    more.hidden = matches.length <= place.limit;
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
    if (fetching || !needsRows()) return draw();
    fetching = true;
    draw();
    try {
      while (needsRows()) await fetchRows();
    } catch (error) {
      fill(problem, failure(error, update));
    }
    fetching = false;
    draw();
  }

  filter.oninput = () => {
    Object.assign(place, { filter: filter.value, limit: ROWS_AT_FIRST });
    matches = all.filter(fits);
    fill(body);
    update();
  };
  more.onclick = () => {
    const next = place.limit;
    place.limit += Math.min(next, LONGEST_STEP);
    update();
    focusOn(body.children[next - first]);
  };
  earlier.onclick = () => {
    place.limit = Math.max(MOST_DRAWN, place.limit - MOST_DRAWN);
    update();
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

function focusOn(item?: Element): void {
  item?.querySelector<HTMLElement>("summary, a")?.focus();
}
