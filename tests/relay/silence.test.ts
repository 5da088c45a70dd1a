import { startRelay } from "../../relay/mod.ts";
import { liveTest } from "../support/live.ts";
import { checkSilence } from "./silence.ts";

liveTest(
  "a link fails when it is silent, and lasts when it is only slow",
  "node",
  () => checkSilence(startRelay, true),
);
