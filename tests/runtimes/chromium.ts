import process from "node:process";
import { findProgram } from "../support/live.ts";

export const chromiumPath: string | undefined = ["chromium", "chromium-browser", "google-chrome"].map(findProgram)
  .find(Boolean);

/** Chromium heeds only the last such list, so this one repeats Playwright's. */
const UNWANTED_FEATURES = [
  "AvoidUnnecessaryBeforeUnloadCheckSync,BlockOriginHeaderModificationOnRedirect,DestroyProfileOnBrowserClose",
  "DialMediaRouteProvider,GlobalMediaControls,HttpsUpgrades,LensOverlay,MediaRouter,OptimizationHints,PaintHolding",
  "ThirdPartyStoragePartitioning,Translate",
  // Even a headless window loads the pages of its address bar, which costs more than most tests do.
  "PreloadTopChromeWebUI,SpareRendererForSitePerProcess,WebUIOmniboxAimPopup,WebUIOmniboxFullPopup,WebUIOmniboxPopup",
];

export const CHROMIUM_FLAGS = [
  "--no-proxy-server",
  "--disable-gpu",
  "--disable-software-rasterizer",
  `--disable-features=${UNWANTED_FEATURES}`,
];

/** A test that needs Chromium. Without one it is skipped, or with P4WIRE_REQUIRE_CHROMIUM it fails. */
export function chromiumTest(name: string, fn: (t: Deno.TestContext) => Promise<void>): void {
  if (chromiumPath) return Deno.test(name, fn);
  const ignore = !process.env.P4WIRE_REQUIRE_CHROMIUM;
  Deno.test(ignore ? `${name} (skipped: no Chromium on the PATH)` : name, { ignore }, () => {
    throw new Error("P4WIRE_REQUIRE_CHROMIUM is set, and there is no Chromium on the PATH.");
  });
}
