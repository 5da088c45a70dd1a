// For Node, Deno and Bun. The argument is the port.
import process from "node:process";
import * as p4wire from "p4wire";
import { runSuite } from "./suite.js";

console.log(`Passed: ${await runSuite(p4wire, { port: process.argv[2] })}`);
