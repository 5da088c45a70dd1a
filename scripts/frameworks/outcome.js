import * as p4wire from "p4wire";
import { runSuite } from "./suite.js";

/** The names of the tests that passed, or the error. */
export const outcomeAt = (port) => runSuite(p4wire, { port }).then(String, (error) => error.message);

export const portIn = (url) => new URL(url).searchParams.get("port");

export const respond = async (request) => new Response(await outcomeAt(portIn(request.url)));
