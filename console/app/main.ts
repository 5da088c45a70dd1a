import type { Config } from "./config.ts";
import { showFrame } from "./frame.ts";
import { fill, h } from "./parts/dom.ts";
import { later } from "./parts/loading.ts";
import { enableWrites } from "./saving/write.ts";
import { openSession } from "./session.ts";
import { watchTab } from "./tab.ts";

watchTab();
const start = later(async () => {
  const config: Config = await (await fetch("config.json")).json();
  const newClient = await openSession(config);
  enableWrites(newClient, config.silenceMs);
  showFrame(newClient(), config);
});
fill(document.body, h("main", { className: "centred" }, start));
