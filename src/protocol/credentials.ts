import type { CommandSettings } from "../settings/command-settings.ts";

type Identity = Pick<CommandSettings, "user" | "password" | "ambientPassword">;

interface Issued {
  /** The password that was given in code at the time. Giving another one puts this entry aside. */
  readonly replaces: string | undefined;
  /** A ticket, the digest of a new password, or nothing after a logout. */
  readonly secret: string;
  readonly newPassword: string | undefined;
}

/** The secrets that logins, logouts and password changes have put in place of the given ones, by user. */
export class Credentials {
  /** Counts the logouts, each of which retires the connections that were open. */
  logouts = 0;
  #issued = new Map<string, Issued>();

  /** What proves the user's identity now: the `password` attribute. */
  current(identity: Identity): string {
    return this.#find(identity)?.secret ?? identity.password ?? identity.ambientPassword ?? "";
  }

  /** What a login answers with. A ticket would not do, so the password outlives the first login. */
  loginPassword(identity: Identity): string | undefined {
    return this.#find(identity)?.newPassword ?? identity.password ?? identity.ambientPassword;
  }

  issue(identity: Identity, secret: string, newPassword = this.#find(identity)?.newPassword): void {
    this.#issued.set(identity.user, { replaces: identity.password, secret, newPassword });
  }

  forget(user: string): void {
    this.#issued.delete(user);
  }

  #find({ user, password }: Identity): Issued | undefined {
    const issued = this.#issued.get(user);
    return issued?.replaces === password ? issued : undefined;
  }
}
