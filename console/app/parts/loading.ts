// What a page shows while it waits for the server, and when that fails.
import { P4, P4Error } from "../../../mod.ts";
import { type Child, fill, h } from "./dom.ts";
import { state } from "./widgets.ts";

const RETRY_MS = 2000;

/** Shows an error. If the connection was lost, it calls `retry` by itself, so give one only for work that reads. */
export function failure(error: unknown, retry?: () => void): HTMLElement {
  const cause = error instanceof P4Error && error._tag === "CallbackError" ? error.cause : error;
  const text = cause instanceof P4Error && cause._tag === "CommandError" && cause.errors.join("\n") ||
    (cause instanceof Error ? cause.message : String(cause));
  const isLost = error instanceof P4Error && (error._tag === "ConnectionError" || error._tag === "TimeoutError");
  const element = h(
    "div",
    { className: "failure", role: "alert" },
    h("span", {}, text.trim(), retry && isLost && "\nThe console keeps trying."),
    retry && h("button", { onclick: retry }, "Try again"),
  );
  if (retry && isLost) setTimeout(() => element.isConnected && retry(), RETRY_MS);
  return element;
}

/** A part of a page that shows that it is loading, and then its content or what went wrong. */
export function later(load: () => Promise<Child | void>): HTMLElement {
  const slot = h("div", { className: "slot" }, state("Loading…"));
  async function attempt(): Promise<void> {
    if (slot.ariaBusy === "true") return;
    slot.ariaBusy = "true";
    fill(slot, await load().catch((error) => failure(error, attempt)) ?? undefined);
    slot.ariaBusy = "false";
  }
  attempt();
  return slot;
}

/** Whether a command failed because the user lacks the right to it. */
export function isForbidden(error: unknown): boolean {
  return error instanceof P4Error && error.generic === P4.EV_PROTECT && !error.needsLogin;
}
