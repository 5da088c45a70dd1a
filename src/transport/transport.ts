import type { Awaitable } from "../awaitable.ts";

/** One open, ordered, two-way stream of bytes to a Perforce server. */
export interface Link {
  /**
   * The next bytes, or `null` once the peer has closed. Rejects if the link broke.
   * One read is pending at most. The bytes need to stay valid only until the next call.
   * A link that nobody reads must stop its peer, not buffer without bound.
   */
  read(): Promise<Uint8Array | null>;
  /** Sends bytes, which now belong to the link. Returns a promise when the sender has to wait for room. */
  write(bytes: Uint8Array): Awaitable<void>;
  /**
   * Ends the link and settles any pending read or write. Never fails, and may be called twice.
   * With `afterGoodbye` the server is about to hang up too, and a link may wait a moment to see it finish.
   */
  close(afterGoodbye?: boolean): Awaitable<void>;
  /** The server's numeric address, as `127.0.0.1:1666` or `[::1]:1666`. Authentication hashes it. */
  readonly peerAddress?: string;
  /** Present when the server is reached over TLS. */
  readonly tls?: PeerIdentity;
}

/** What TLS says about a server. */
export interface PeerIdentity {
  /** The SHA-1 of the public key, as `p4 trust` prints it. */
  readonly fingerprint: string;
  /** Someone vouches for the key: a certificate authority for this host name, or the relay operator's pin. */
  readonly verified: boolean;
}

/** A way to reach one server. Implement it to carry Perforce's bytes over anything else. */
export interface Transport {
  /** Opens a new link. Gives up, leaving nothing open, when `signal` fires. */
  open(signal: AbortSignal): Promise<Link>;
}
