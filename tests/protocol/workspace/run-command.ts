// Runs one command on the disk, in whichever runtime runs this, and prints its errors.
import process from "node:process";
import { P4 } from "../../../mod.ts";

const p4 = await new P4({ exceptionLevel: 0 }).connect();
await p4.run(process.argv.slice(2));
console.log(JSON.stringify(p4.errors));
await p4.disconnect();
