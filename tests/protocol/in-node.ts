// Run in Node as: OPTIONS COMMAND... (all JSON). Prints each command's results, or its error.
import process from "node:process";
import { P4 } from "../../mod.ts";

const [options, ...commands] = process.argv.slice(2).map((arg) => JSON.parse(arg));
const p4 = new P4(options), outcomes = [];
for (const words of commands) {
  const running = p4.connect().then(() => words[0] === "login" ? p4.runLogin(words.slice(1)) : p4.run(...words));
  outcomes.push(await running.catch((error) => `${error._tag}: ${error.message}`));
}
await p4.disconnect();
console.log(JSON.stringify(outcomes));
