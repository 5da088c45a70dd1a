// An edge function that serves recent changes as JSON: GET /?max=20. It has the shape of a Cloudflare Worker.
// Whoever can call it sees what its Perforce user sees, so give that user only the `list` right, on public paths.
import { P4, P4Error } from "../mod.ts";

export interface Env {
  /** The server, such as `ssl:perforce.example.com:1666`, or a relay and its target. */
  P4PORT: string;
  P4USER: string;
  /** A secret: a password, or from security level 3 a ticket from `p4 login -a -p`. */
  P4PASSWD: string;
  /** For an `ssl:` port, the server's key as `p4 trust -l` shows it. */
  FINGERPRINT?: string;
  /** A secret, if a relay asks for one. */
  RELAY_TOKEN?: string;
}

const MOST_CHANGES = 100;
const TIME_LIMIT_MS = 10_000;

async function recentChanges(env: Env, max: number) {
  const p4 = await new P4({
    port: env.P4PORT,
    user: env.P4USER,
    password: env.P4PASSWD,
    fingerprint: env.FINGERPRINT,
    relayToken: env.RELAY_TOKEN,
    signal: AbortSignal.timeout(TIME_LIMIT_MS),
  }).connect();
  try {
    const changes = await p4.records("changes", "-l", "-s", "submitted", "-m", max);
    return changes.map(({ change, user, time, desc }) => ({ change, user, time, description: desc.trimEnd() }));
  } finally {
    // The connection would end with the request anyway, but the server would log that as an error.
    await p4.disconnect();
  }
}

const refuse = (status: number, error: string, headers = {}) => Response.json({ error }, { status, headers });

export default {
  async fetch(request: Request, env: Env): Promise<Response> {
    if (request.method !== "GET") return refuse(405, "Use GET.", { allow: "GET" });
    const max = Number(new URL(request.url).searchParams.get("max") ?? 20);
    if (!Number.isInteger(max) || max < 1 || max > MOST_CHANGES) {
      return refuse(400, `max is a whole number from 1 to ${MOST_CHANGES}.`);
    }
    try {
      return Response.json(await recentChanges(env, max), { headers: { "cache-control": "max-age=30" } });
    } catch (error) {
      if (!(error instanceof P4Error)) throw error;
      // The message can name hosts and users, so it goes to the log alone.
      console.error(error.message);
      return refuse(502, "Perforce did not give the changes.");
    }
  },
};
