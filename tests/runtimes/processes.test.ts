import { testProcess } from "./processes.ts";

testProcess("Node", "node");
// A prompt would be a failure here, since nobody can answer it.
testProcess("Deno, with only --allow-net", Deno.execPath(), "run", "--allow-net=127.0.0.1");
