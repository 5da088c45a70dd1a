/** What the page learns from `config.json`. */
export interface Config {
  /** The relay's address, with the target's name. */
  readonly port: string;
  /** Says which server is behind it. */
  readonly note: string;
  /** The encoding of a server that is not in Unicode mode. */
  readonly encoding?: string;
  /** Whether the server is only a recording, which has no login that could end. */
  readonly isRecording?: boolean;
  /** How long a save may go unanswered before the page asks what became of it. */
  readonly silenceMs?: number;
  /** Fills in the login form for the sample server. */
  readonly login?: { readonly user: string; readonly password: string };
}
