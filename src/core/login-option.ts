import type { P4Options } from "../settings/options.ts";

/** The settings, with the one whose callback gets a view of the API that it was given to. */
export type OptionsFor<View> = P4Options & {
  /**
   * Logs in with the view when the server refuses a call for want of a ticket. It runs once for all the calls that were
   * refused, which are then sent again, once.
   */
  // `CallableFunction` lets settings that were typed for one API be given to the other.
  readonly onLoginRequired?: ((view: View) => unknown) | CallableFunction | null | undefined;
};
