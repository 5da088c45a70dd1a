/** What the page learns from `config.json`. */
export interface Config {
  /** The relay's address, with the target's name. */
  readonly port: string;
  /** Says which server is behind it. */
  readonly note: string;
  /** Fills in the login form for the sample server. */
  readonly login?: { readonly user: string; readonly password: string };
}
