// For `workerd test`.
import * as p4wire from "p4wire";
import { checkAdvice, runSuite } from "./suite.js";

export default {
  async test(_controller, env) {
    await checkAdvice(p4wire, env.TCP_PORT);
    console.log(`Passed: ${await runSuite(p4wire, { port: env.RELAY_PORT })}`);
  },
};
