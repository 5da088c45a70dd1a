/** The settings that concern a transport. */
export interface TransportOptions {
  /** Accepts TLS 1.0 and 1.1, which old servers need. */
  readonly allowTls10?: boolean;
  /** The certificate authorities to trust instead of the runtime's own, as PEM. */
  readonly ca?: string | string[];
  /** The token that the relay asks for. */
  readonly relayToken?: string;
  /** Looks up one of Perforce's client tunables, such as `ssl.client.ca.path`. */
  tunable?(name: string): string | undefined;
  /** The tunables that are set. */
  readonly tunableNames?: readonly string[];
}
