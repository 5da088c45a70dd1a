import type { Answer, CommandSettings } from "../settings/command-settings.ts";
import type { Credentials } from "./credentials.ts";

/** Who runs a command, and with what they can prove it. */
export interface Identity {
  readonly settings: Pick<CommandSettings, "user" | "password" | "ambientPassword" | "ticketStore">;
  readonly credentials: Credentials;
}

/** One command to run. */
export interface Request extends Identity {
  readonly name: string;
  readonly args: readonly (string | Uint8Array)[];
  /** A list gives one answer to each request in turn; anything else answers them all. */
  readonly input: Answer | Answer[] | undefined;
  readonly settings: CommandSettings;
  /** What a login answers when the server asks for the password. */
  readonly password?: string | undefined;
  /** Whether the caller says that the user has no password, should the server ask for the old one. */
  readonly hasNoPassword?: boolean | undefined;
  /** Whether it is known to change nothing, on the server or in the workspace. */
  readonly onlyReads?: boolean;
  /** Whether it may share a round trip with others. */
  readonly pipelined?: boolean;
  /** Whether a refusal for want of a login is kept from the results, as the caller will log in and try again. */
  readonly retriesAfterLogin?: boolean;
}

export function isSameIdentity(a: Identity, b: Identity): boolean {
  const x = a.settings, y = b.settings;
  return a.credentials === b.credentials && x.user === y.user && x.password === y.password &&
    x.ambientPassword === y.ambientPassword && x.ticketStore === y.ticketStore;
}
