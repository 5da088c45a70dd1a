// What the tunables demand of TLS. A demand that cannot be met stops the connection.
import { P4Error } from "../errors.ts";
import { OBEYED, REFUSED } from "../known-settings.ts";
import type { TransportOptions } from "./transport-options.ts";

/** The versions that a link may have, in Perforce's numbers: 12 is TLS 1.2. */
export interface TlsVersions {
  readonly min: number;
  readonly max: number;
  /** The tunables that say so, as `name=value`. */
  readonly demands: readonly string[];
}

export const DEFAULT_VERSIONS: TlsVersions = { min: 12, max: 13, demands: [] };

function refuseUnknown({ tunableNames = [] }: TransportOptions): void {
  const obeyed = OBEYED.flatMap(([names]) => names.split(" "));
  const isRefused = (name: string) => REFUSED.some(([pattern]) => name.startsWith(pattern.replace("*", "")));
  const name = tunableNames.find((name) => isRefused(name) && !obeyed.includes(name));
  if (!name) return;
  throw new P4Error("UsageError", `p4wire cannot obey ${name}. Take it out of the P4CONFIG or P4ENVIRO file.`);
}

/** Fails for tunables that no TLS of ours can meet. */
export function allowedVersions(options: TransportOptions): TlsVersions {
  refuseUnknown(options);
  const demands: string[] = [];
  function bound(end: "min" | "max", byDefault: number): number {
    for (const name of [`ssl.client.tls.version.${end}`, `ssl.tls.version.${end}`]) {
      const value = options.tunable?.(name);
      if (value === undefined) continue;
      demands.push(`${name}=${value}`);
      return Number(value);
    }
    return byDefault;
  }
  const min = bound("min", options.allowTls10 ? 10 : DEFAULT_VERSIONS.min), max = bound("max", DEFAULT_VERSIONS.max);
  if (min > max) throw cannotObey(demands, `no version is at least ${nameOf(min)} and at most ${nameOf(max)}`);
  return { min, max, demands };
}

export function allows({ min, max }: TlsVersions, version: number): boolean {
  return min <= version && version <= max;
}

/** The version as `node:tls` spells it. */
export function nameOf(version: number): "TLSv1" | "TLSv1.1" | "TLSv1.2" | "TLSv1.3" {
  return (["TLSv1", "TLSv1.1", "TLSv1.2", "TLSv1.3"] as const)[version - 10];
}

/** Our own client has no other version. */
export function requireTls12(versions: TlsVersions): void {
  if (allows(versions, 12)) return;
  throw cannotObey(versions.demands, "this runtime can reach this server only with TLS 1.2, if at all");
}

/** For TLS that someone else sets up, whose version we can neither choose nor see. */
export function requireNoDemands(options: TransportOptions, carrier: string): void {
  const versions = allowedVersions({ ...options, allowTls10: false });
  if (allows(versions, DEFAULT_VERSIONS.min) && allows(versions, DEFAULT_VERSIONS.max)) return;
  throw cannotObey(versions.demands, `${carrier} chooses the TLS version, and does not tell it`);
}

function cannotObey(demands: readonly string[], reason: string): P4Error {
  return new P4Error("UsageError", `p4wire cannot obey ${demands.join(" and ")}: ${reason}.`);
}
