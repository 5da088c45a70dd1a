// A server asks a connection for a user's proof once, and believes it from then on: after a logout, a new password and
// the ticket's end too. So it is the client that decides whom a proved connection may serve.
import { clock } from "../clock.ts";
import { type Identity, isSameIdentity } from "./request.ts";

/** How long another caller with the same secrets may rely on a proof. After that, the server is asked again. */
const LENDING_MS = 5000;
const MAX_USERS = 1000;
/** A server may take any other name for a second spelling of one that it has seen. */
const PLAIN_NAME = /^[\w.@-]+$/;

interface Proof extends Identity {
  /** What was offered, if holding that is enough to get the same proof. */
  readonly secrets: readonly string[] | undefined;
  readonly revocations: number;
  readonly time: number;
}

/** Whom the server may take one connection for. */
export class Proofs {
  readonly #shared: { readonly revocations: number };
  readonly #byUser = new Map<string, Proof>();
  #allPlain = true;

  constructor(shared: { readonly revocations: number }) {
    this.#shared = shared;
  }

  /** Notes that the server may know this user from now on. */
  add({ settings: { user, password, ambientPassword, ticketStore }, credentials }: Identity, secrets?: string[]): void {
    const settings = { user, password, ambientPassword, ticketStore }, { revocations } = this.#shared;
    this.#byUser.set(user.toLowerCase(), { settings, credentials, secrets, revocations, time: clock.now() });
    this.#allPlain &&= PLAIN_NAME.test(user);
  }

  /** Whether the connection may serve an identity, or else the secrets that the identity has to hold for that. */
  admits(identity: Identity): boolean | readonly string[] {
    const { user } = identity.settings, { size } = this.#byUser, proof = this.#byUser.get(user.toLowerCase());
    if (size > (proof ? 1 : 0) && !(this.#allPlain && PLAIN_NAME.test(user))) return false;
    if (!proof) return size < MAX_USERS;
    if (proof.revocations !== this.#shared.revocations) return false;
    if (isSameIdentity(proof, identity)) return true;
    return clock.now() < this.expiryFor(identity) && proof.settings.user === user && proof.secrets || false;
  }

  /** When the connection stops serving an identity that it admits now. Only a loan ends. */
  expiryFor(identity: Identity): number {
    const proof = this.#byUser.get(identity.settings.user.toLowerCase());
    return !proof || isSameIdentity(proof, identity) ? Infinity : proof.time + LENDING_MS;
  }
}
