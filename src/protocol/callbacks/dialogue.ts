import type { Command } from "../command.ts";

/** What a command's prompts have been told so far. */
export class Dialogue {
  lastAnswer: Uint8Array = new Uint8Array(0);
  /** The digest of the password that was just proved. It keys what follows: a new password, or the ticket. */
  provedDigest: string | undefined = undefined;
}

/** After a warning or an error, the server expects the client to have dropped what it was told before. */
export function forgetAnswers(command: Command): void {
  Object.assign(command.state(Dialogue), new Dialogue());
}
