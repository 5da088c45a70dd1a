import type { Callbacks } from "../command.ts";
import { checkCallbacks } from "./check.ts";
import { compareCallbacks } from "./compare.ts";
import { matchCallbacks } from "./match.ts";
import { parallelCallbacks } from "./parallel.ts";
import { rearrangeCallbacks } from "./rearrange.ts";
import { receiveCallbacks } from "./receive.ts";
import { reconcileCallbacks } from "./reconcile.ts";
import { resolveCallbacks } from "./resolve.ts";
import { sendCallbacks } from "./send.ts";

/** Every callback that touches the workspace. */
export const workspaceCallbacks: Callbacks = {
  ...receiveCallbacks,
  ...sendCallbacks,
  ...rearrangeCallbacks,
  ...checkCallbacks,
  ...reconcileCallbacks,
  ...compareCallbacks,
  ...matchCallbacks,
  ...resolveCallbacks,
  ...parallelCallbacks,
};
