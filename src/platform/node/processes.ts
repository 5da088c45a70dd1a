// Telling whether the process that made a file has ended.
import { errorCode } from "../../files/whole-files.ts";
import { builtin, hasSystem } from "../../runtime/abilities.ts";
import { hostName } from "../host.ts";
import { canRead, canSignal } from "../../runtime/permissions.ts";

const NAMESPACE = "/proc/self/ns/pid";

/** Containers can share a host name and a disk, and yet not see each other's processes. */
function processNamespace(): string {
  try {
    return canRead(NAMESPACE) ? builtin("fs").readlinkSync(NAMESPACE) : "";
  } catch {
    return "";
  }
}

/** This process's id, and a text that is the same wherever that id means this process. */
export function thisProcess(): { id: number; machine: string } | undefined {
  const host = hasSystem() && hostName();
  if (!host) return undefined;
  const { pid, platform } = builtin("process"), namespace = processNamespace();
  return platform === "linux" && !namespace ? undefined : { id: pid, machine: `${host} ${platform} ${namespace}` };
}

/** Whether this machine is known to have no such process. */
export function hasEnded(id: number): boolean {
  try {
    // Signal 0 only asks.
    if (canSignal()) builtin("process").kill(id, 0);
    return false;
  } catch (thrown) {
    return errorCode(thrown) === "ESRCH";
  }
}
