// Deno's node:tls (as of 2.9) checks no signature at all for a certificate that its parser refuses, and that includes
// every one that p4d makes. Anyone could show a copy of it. Nor does Deno say when that happened, so we ask: we play a
// server in memory that shows the certificates but signs wrongly, and see what Deno's client makes of it.
import { clock } from "../../clock.ts";
import type { Certificate } from "../../transport/tls/certificate.ts";
import { TLS_1_2 } from "../../transport/tls/ciphers.ts";
import { number, vector } from "../../transport/tls/fields.ts";
import { RANDOM_BYTES, Suite } from "../../transport/tls/hello.ts";
import { goesByCommonName } from "../../transport/tls/host-names.ts";
import { encodeMessage, Message } from "../../transport/tls/messages.ts";
import { randomBytes } from "../../transport/tls/primitives.ts";
import { Content, RecordWriter } from "../../transport/tls/tls-records.ts";
import { concat, copy } from "../../wire/bytes.ts";
import { builtin } from "../../runtime/abilities.ts";

/** A named curve, X25519; and RSA with SHA-256. */
const CURVE = Uint8Array.of(3, 0, 29);
const SCHEME = Uint8Array.of(4, 1);
const GIVE_UP_MS = 10_000;

/** Whether Deno makes a server prove that it holds this certificate's key. */
export async function checksKeyOf(leaf: Uint8Array, host: string): Promise<boolean> {
  return await rehearse([leaf], host) !== undefined;
}

/**
 * Whether an authority in Deno's store signed the path's last certificate. The store has DENO_CERT and `--cert`,
 * which a program with only `--allow-net` cannot list. Deno's word counts only if a spoiled signature changes it.
 */
export async function storeHasSigned(path: readonly Certificate[], host: string): Promise<boolean> {
  // Deno holds a root's name constraints against the listed names, and not against a common name.
  if (goesByCommonName(path[0], host)) return false;
  const genuine = path.map(({ raw }) => raw), spoiled = genuine.map(copy), last = spoiled[path.length - 1];
  last[last.length - 1] ^= 1;
  return await rehearse(genuine, host) === "vouched" && await rehearse(spoiled, host) === "doubted";
}

export function isCertificateError(thrown: unknown): boolean {
  const code = String((thrown as { code?: string } | undefined)?.code);
  return /CERT|SIGNATURE/.test(code) && !code.includes("ALERT");
}

/** Deno's view of the chain, or `undefined` unless it refused the wrong signature. */
async function rehearse(chain: Uint8Array[], host: string): Promise<"vouched" | "doubted" | undefined> {
  const flight = await new RecordWriter().seal(Content.handshake, wronglySigned(chain));
  return await new Promise((resolve) => {
    let greeted = false;
    const server = new (builtin("stream").Duplex)({
      read() {},
      write(record: Uint8Array, _, done) {
        done();
        if (!greeted) server.push(flight);
        else if (record[0] !== Content.alert) end();
        greeted = true;
      },
    });
    const client = builtin("tls").connect({ socket: server, host, rejectUnauthorized: false, maxVersion: "TLSv1.2" });
    // This member is private. If a later Deno lacks it, a root that only Deno's store holds stops counting.
    const { _handle: handle } = client as { _handle?: { verifyError?(): unknown } };
    const cancel = clock.after(GIVE_UP_MS, () => end());
    client.on("error", (error) => {
      const view = handle?.verifyError && !handle.verifyError() ? "vouched" : "doubted";
      end(isCertificateError(error) ? view : undefined);
    });
    function end(view?: "vouched" | "doubted") {
      resolve(view);
      cancel();
      client.destroy();
    }
  });
}

function wronglySigned(chain: Uint8Array[]): Uint8Array {
  const [noSession, noCompression] = [vector(1), number(1, 0)];
  const hello = [number(2, TLS_1_2), randomBytes(RANDOM_BYTES), noSession, number(2, Suite.ecdheGcm), noCompression];
  return concat([
    encodeMessage(Message.serverHello, ...hello),
    encodeMessage(Message.certificate, vector(3, ...chain.map((raw) => vector(3, raw)))),
    encodeMessage(Message.serverKeyExchange, CURVE, vector(1, randomBytes(32)), SCHEME, vector(2, randomBytes(256))),
    encodeMessage(Message.serverHelloDone),
  ]);
}
