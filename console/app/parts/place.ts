// Where the reader was on each page of the tab's history. It is held in memory alone, so it ends with the session.

const places = new Map<string, Map<string, object>>();
let current = new Map<string, object>();

/** An object that the page gets again when Back or Forward returns to it. */
export function kept<State extends object>(key: string, initial: State): State {
  if (!current.has(key)) current.set(key, initial);
  return current.get(key) as State;
}

/** Call it before a page is made. */
export function enterPlace(): void {
  kept("scroll", { top: 0 }).top = scrollY;
  history.scrollRestoration = "manual";
  let id = history.state?.place;
  if (!places.has(id)) {
    places.set(id = `${performance.timeOrigin} ${places.size}`, new Map());
    history.replaceState({ ...history.state, place: id }, "");
  }
  current = places.get(id)!;
}

/** Holds the page at its old place while it fills, unless the reader takes over. */
export async function restoreScroll(page: HTMLElement, leaving: AbortSignal): Promise<void> {
  const { top } = kept("scroll", { top: 0 }), done = new AbortController();
  scrollTo(0, top);
  if (top === 0) return;
  for (const type of ["wheel", "keydown", "pointerdown"]) {
    addEventListener(type, () => done.abort(), { signal: done.signal });
  }
  do {
    await new Promise(requestAnimationFrame);
    if (leaving.aborted || done.signal.aborted) break;
    scrollTo(0, top);
  } while (page.querySelector("[aria-busy=true]"));
  done.abort();
}
