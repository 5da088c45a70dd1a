import type { P4 } from "../../../mod.ts";
import { spellBytes } from "./bytes.ts";
import { fill, h } from "./dom.ts";
import { nameOf } from "./links.ts";
import { failure } from "./loading.ts";
import { form } from "./widgets.ts";

/** How long the browser gets to take a finished download from its address. */
const HANDOVER_MS = 60_000;

/** A button that saves a revision. `at` is `#3`, or `@=12` for a shelved one. */
export function downloadButton(p4: P4, path: string, at: string): HTMLElement {
  const button = h("button", {}, "Download"), outcome = h("div");
  async function save(): Promise<void> {
    fill(outcome);
    button.textContent = "Downloading…";
    try {
      // Leaving the page must not cut it short.
      const { body } = await p4.with({ signal: null }).download(path + at);
      const response = new Response(body, { headers: { "content-type": "application/octet-stream" } });
      // Chromium puts "Failed to fetch" in the place of the stream's own error.
      const blob = await response.blob().catch(() => Promise.reject(new Error("The download broke off.")));
      const href = URL.createObjectURL(blob);
      h("a", { href, download: spellBytes(nameOf(path)) }).click();
      setTimeout(() => URL.revokeObjectURL(href), HANDOVER_MS);
    } catch (error) {
      fill(outcome, failure(error));
    }
    button.textContent = "Download";
  }
  return form("download", save, outcome, button);
}
