import type { Config } from "./config.ts";
import { showFrame } from "./frame.ts";
import { fill, h } from "./parts/dom.ts";
import { later } from "./parts/loading.ts";
import { openSession } from "./session.ts";
import { watchTab } from "./tab.ts";

watchTab();
const start = later(async () => {
  const config: Config = await (await fetch("config.json")).json();
  showFrame(await openSession(config), config);
});
fill(document.body, h("main", { className: "centred" }, start));
