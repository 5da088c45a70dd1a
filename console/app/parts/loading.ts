// What a page shows while it waits for the server, and when that fails.
import { P4, P4Error } from "../../../mod.ts";
import { type Child, fill, h } from "./dom.ts";
import { state } from "./widgets.ts";

const RETRY_MS = 2000;

const capitalise = (_: string, reason: string) => `${reason[0].toUpperCase()}${reason.slice(1)}.`;

/** Whether the link dropped or went silent. */
export function isLost(error: unknown): boolean {
  return error instanceof P4Error && (error._tag === "ConnectionError" || error._tag === "TimeoutError");
}

/** What went wrong, for an administrator. The library's own messages go on to name its options and methods. */
export function reasonFor(error: unknown): string {
  if (!(error instanceof P4Error)) return error instanceof Error ? error.message : String(error);
  switch (error._tag) {
    case "CallbackError":
      return reasonFor(error.cause);
    case "CommandError":
      return (error.errors.join("\n") || error.warnings.join("\n") || error.messages.at(-1)?.text || error.message)
        .trim();
    case "ConnectionError":
      return "There is no connection to the server. Check that it runs, and that the console's program does.";
    case "TimeoutError":
      return "The server does not answer on its connection.";
    case "FormError":
      // Such as "Cannot write View[1] into the form: REASON; ADVICE." or "Triggers[0].name REASON; ADVICE."
      return error.message.replace(/^(?:Cannot write \S+ into the form: |\w+\[\d+\]\.)([^;]*?)(?:;.*|\.)$/, capitalise);
    default:
      return error.message.split(/(?<=\.)\s/)[0];
  }
}

/** Shows an error. If the connection was lost, it calls `retry` by itself, so give one only for work that reads. */
export function failure(error: unknown, retry?: () => void): HTMLElement {
  const retries = retry && isLost(error);
  const element = h(
    "div",
    { className: "failure", role: "alert" },
    h("span", {}, reasonFor(error), retries && "\nThe console keeps trying."),
    retry && h("button", { onclick: retry }, "Try again"),
  );
  if (retries) setTimeout(() => element.isConnected && retry(), RETRY_MS);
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
