import { builtin, hasSystem } from "../runtime/abilities.ts";
import { CLIENT_LEVEL } from "../settings/command-settings.ts";

/** The package's version. A test holds it to package.json. */
export const VERSION = "0.1.0";

const platform = (): string => hasSystem() ? `${builtin("process").platform}-${builtin("process").arch}` : "web";

/** The named numbers and the version of `P4`. */
export class P4Constants {
  /** Exception level: nothing that the server or the connection reports fails a call. */
  static readonly RAISE_NONE = 0;
  /** Exception level: errors fail a call. */
  static readonly RAISE_ERRORS = 1;
  /** The same as `RAISE_ERRORS`. */
  static readonly RAISE_ERROR = 1;
  /** Exception level: errors and warnings fail a call. */
  static readonly RAISE_ALL = 2;
  /** Exception level: errors, warnings and the refusals that come as notices fail a call. "Nothing to do" passes. */
  static readonly RAISE_REFUSALS = 3;

  /** Severity: nothing. */
  static readonly E_EMPTY = 0;
  /** Severity: a notice. */
  static readonly E_INFO = 1;
  /** Severity: a warning. */
  static readonly E_WARN = 2;
  /** Severity: an error. */
  static readonly E_FAILED = 3;
  /** Severity: the server cannot go on. */
  static readonly E_FATAL = 4;

  /** Cause: none in particular. */
  static readonly EV_NONE = 0;
  /** Cause: wrong flags or arguments. */
  static readonly EV_USAGE = 0x01;
  /** Cause: a name that does not exist. */
  static readonly EV_UNKNOWN = 0x02;
  /** Cause: something was used where it does not belong. */
  static readonly EV_CONTEXT = 0x03;
  /** Cause: the action is not allowed. */
  static readonly EV_ILLEGAL = 0x04;
  /** Cause: another step has to come first. */
  static readonly EV_NOTYET = 0x05;
  /** Cause: the protections table. */
  static readonly EV_PROTECT = 0x06;
  /** Cause: nothing matched. */
  static readonly EV_EMPTY = 0x11;
  /** Cause: a defect in the server. */
  static readonly EV_FAULT = 0x21;
  /** Cause: a failure on the client's side. */
  static readonly EV_CLIENT = 0x22;
  /** Cause: an administrator has to act. */
  static readonly EV_ADMIN = 0x23;
  /** Cause: the client's settings. */
  static readonly EV_CONFIG = 0x24;
  /** Cause: the client or the server is too old. */
  static readonly EV_UPGRADE = 0x25;
  /** Cause: the connection. */
  static readonly EV_COMM = 0x26;
  /** Cause: a size beyond the server's limits. */
  static readonly EV_TOOBIG = 0x27;

  /** The version of p4wire. */
  static readonly PATCHLEVEL: string = VERSION;
  /** The platform, such as `linux-x64`, or `web` in a browser or a worker. */
  static get OS(): string {
    return platform();
  }

  /** The version of p4wire. */
  get PATCHLEVEL(): string {
    return VERSION;
  }

  /** The platform, such as `linux-x64`, or `web` in a browser or a worker. */
  get OS(): string {
    return platform();
  }

  /** The name and version of this library, its platform, and the protocol level that it follows. */
  static identify(): string {
    return `p4wire, a Perforce client in TypeScript.\nRev. P4WIRE/${platform()}/${VERSION} (protocol level ${CLIENT_LEVEL}).\n`;
  }

  /** The same as `P4.identify()`. */
  identify(): string {
    return P4Constants.identify();
  }
}
