// Runs the suite on the source, which also makes the recording that the other runtimes replay.
import assert from "node:assert/strict";
import * as p4wire from "../../mod.ts";
import { sessionTest } from "../support/session.ts";
import { runSuite } from "./programs/suite.js";
import { TEST_NAMES } from "./support.ts";

sessionTest("the suite", async (t) => assert.deepEqual(await runSuite(p4wire, t.settings), TEST_NAMES));
