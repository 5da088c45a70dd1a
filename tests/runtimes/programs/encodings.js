// For Node, Deno and Bun. The argument is the port of a real server.
import process from "node:process";
import * as p4wire from "p4wire";
import { checkEncodings } from "./suite.js";

await checkEncodings(p4wire, { port: process.argv[2] });
