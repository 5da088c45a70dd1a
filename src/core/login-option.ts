import type { P4Options } from "../settings/options.ts";

/** The settings, with the one whose callback gets a view of the API that it was given to. */
export type OptionsFor<View> = P4Options & {
  /**
   * Called when the server refuses a call because the user is not logged in. Log in on the view that it gets. It runs
   * once for all the calls that were refused, which are then sent again, once.
   *
   * ```ts
   * new P4({ onLoginRequired: (view: P4) => view.with({ password: "her password" }).runLogin() });
   * ```
   */
  // `CallableFunction` lets settings that were typed for one API be given to the other.
  readonly onLoginRequired?: ((view: View) => unknown) | CallableFunction | null | undefined;
};
