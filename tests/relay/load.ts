// Run in Node as: URL OPTIONS PID. Eight clients query a p4d, and reconnect when they fail. Midway, that process is
// killed. Prints each client's failures once all have had twenty more answers.
import process from "node:process";
import { open, serverVersion } from "../transport/peers.ts";

const [url, options, victim] = process.argv.slice(2);
const connect = () => open(url, JSON.parse(options));
const links = [];
while (links.length < 8) links.push(await connect());

let answers = 0, killed = false;
const failures = await Promise.all(links.map(async (link) => {
  const failures = [];
  for (let afterKill = 0; afterKill < 20;) {
    try {
      await serverVersion(link);
      if (killed) afterKill++;
      else if (++answers === 80) killed = process.kill(Number(victim), "SIGKILL");
    } catch (error) {
      failures.push(error._tag);
      await link.close();
      link = await connect();
    }
  }
  await link.close();
  return failures;
}));
console.log(JSON.stringify(failures));
