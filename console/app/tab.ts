// What a tab keeps of a session, and how all of it goes at the end: from its storage, its history, the browser's
// back/forward cache and the tab's duplicates.
import type { Account } from "./account.ts";

const SESSION_KEY = "p4wire-console";
/** Marks an entry of the history as this session's. */
const ENTRY_PREFIX = "p4wire-console-entry:";

export interface Session extends Account {
  readonly id: string;
}

/** As much of the Navigation API as is used. An older browser has none. */
const { navigation } = globalThis as { navigation?: EventTarget & { currentEntry: { key: string } | null } };
const otherTabs = new BroadcastChannel(SESSION_KEY);
/** The session that this document shows. */
let shown: string | undefined;

export function storedSession(): Session | undefined {
  const session = JSON.parse(sessionStorage.getItem(SESSION_KEY) ?? "null");
  return session?.id ? session : undefined;
}

export function keepSession(session: Session): void {
  shown = session.id;
  sessionStorage.setItem(SESSION_KEY, JSON.stringify(session));
  claimEntry();
}

/** Only forgets the ticket. `p4 logout` would also end the user's other logins on this machine. */
export function endSession(): void {
  otherTabs.postMessage(shown);
  sessionStorage.clear();
  startAgain();
}

function startAgain(): void {
  shown = undefined;
  document.body.replaceChildren();
  forgetEntry();
  // No question about an unsaved form may keep this document alive.
  addEventListener("beforeunload", (event) => event.stopImmediatePropagation(), { capture: true });
  location.reload();
}

const entryKey = () => ENTRY_PREFIX + navigation?.currentEntry?.key;
const forgetEntry = () => history.replaceState(null, "", location.pathname);

function claimEntry(): void {
  if (shown) sessionStorage.setItem(entryKey(), "mine");
}

/** Back and Forward must not lead to the page and the search of an earlier user. */
function enterEntry(isReturn: boolean): void {
  if (isReturn && !sessionStorage.getItem(entryKey())) forgetEntry();
  claimEntry();
}

/** Call it before anything is shown. */
export function watchTab(): void {
  const [load] = performance.getEntriesByType("navigation") as PerformanceNavigationTiming[];
  enterEntry(load?.type === "back_forward");
  navigation?.addEventListener("currententrychange", (event) => {
    enterEntry("navigationType" in event && event.navigationType === "traverse");
  });

  // A document in the back/forward cache misses what happens meanwhile, so it comes back unseen until it has looked.
  const { style } = document.documentElement;
  addEventListener("pagehide", () => style.display = "none");
  addEventListener("pageshow", ({ persisted }) => {
    if (persisted && (!shown || storedSession()?.id !== shown)) startAgain();
    else style.display = "";
  });
  otherTabs.onmessage = ({ data }) => shown && data === shown && endSession();
}
