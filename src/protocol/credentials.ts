import type { CommandSettings } from "../settings/command-settings.ts";

type Given = Pick<CommandSettings, "user" | "password" | "ambientPassword">;

interface Issued {
  /** The password that was given in code at the time. Giving another one puts this entry aside. */
  readonly replaces: string | undefined;
  /** A ticket, the digest of a new password, or nothing after a logout. */
  readonly secret: string;
  readonly newPassword: string | undefined;
}

/**
 * The secrets that logins, logouts and password changes have put in place of the given ones, by user.
 * They belong to one instance, or to one view that names an identity, and no other can read them.
 */
export class Credentials {
  #issued: Map<string, Issued> | undefined;

  /** What proves the user's identity now: the `password` attribute. */
  current(given: Given): string {
    return this.#find(given)?.secret ?? given.password ?? given.ambientPassword ?? "";
  }

  /** What a login answers with. A ticket would not do, so the password outlives the first login. */
  loginPassword(given: Given): string | undefined {
    return this.#find(given)?.newPassword ?? given.password ?? given.ambientPassword;
  }

  issue(given: Given, secret: string, newPassword = this.#find(given)?.newPassword): void {
    (this.#issued ??= new Map()).set(given.user, { replaces: given.password, secret, newPassword });
  }

  forget(user: string): void {
    this.#issued?.delete(user);
  }

  #find({ user, password }: Given): Issued | undefined {
    const issued = this.#issued?.get(user);
    return issued?.replaces === password ? issued : undefined;
  }
}
