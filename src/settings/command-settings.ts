import type { Spec } from "../forms/definition.ts";
import type { TicketStore } from "./ticket-store.ts";
import type { Charset } from "../text/charsets.ts";
import type { FileSystem } from "../files/file-system.ts";
import type { OpenUrlCallback, Progress, PromptCallback, Resolver, SingleSignOnCallback } from "./hooks.ts";

/** The newest protocol level that p4wire follows: that of Perforce 2024.2. */
export const CLIENT_LEVEL = 97;

/** One answer to the server's request for input: text, or a spec to send as a form. */
export type Answer = string | Uint8Array | Spec;

/** The settings that a command runs with. Nothing here needs a further look-up. */
export interface CommandSettings {
  readonly port: string;
  readonly user: string;
  readonly client: string;
  readonly host: string;
  readonly cwd: string;
  /** `cwd` for the server, which compares its text with the workspace's Root. */
  readonly spelledCwd: string;
  /** Other spellings of that directory, for a Root that has one of them. */
  readonly otherCwds: readonly string[];
  /** P4INITROOT: where the workspace of a personal server is now, whatever its Root says. */
  readonly initRoot: string | undefined;
  /** The password or ticket that was given in code. */
  readonly password: string | undefined;
  /** P4PASSWD. */
  readonly ambientPassword: string | undefined;
  /** A server at security level 2 or above does not want such a password to be used. */
  readonly ambientPasswordIsFromRegistry: boolean;
  readonly prog: string;
  readonly version: string;
  readonly language: string;
  readonly apiLevel: number;
  readonly protocol: Readonly<Record<string, string>>;
  readonly track: boolean;
  readonly tagged: boolean;
  readonly streams: boolean;
  readonly graph: boolean;
  readonly maxresults: number;
  readonly maxscanrows: number;
  readonly maxlocktime: number;
  readonly maxopenfiles: number;
  readonly maxmemory: number;
  /** `undefined` leaves it to the server's mode: `localeCharset` for a Unicode server, and none for the others. */
  readonly charset: Charset | undefined;
  readonly localeCharset: Charset;
  /** Nobody named the charset: it is `auto`, or left to the server's mode. */
  readonly charsetIsGuessed: boolean;
  /** How names are spelled on a disk of bytes for a Unicode server, if not in `charset`: P4COMMANDCHARSET. */
  readonly commandCharset: Charset | undefined;
  readonly encoding: string;
  /** The encoding in which a server that is not in Unicode mode has the names of local files. */
  readonly nameEncoding: string;
  readonly idleTimeout: number;
  readonly fingerprint: string | undefined;
  readonly ticketStore: TicketStore;
  readonly trustStore: TicketStore;
  readonly fileSystem: FileSystem;
  /** The directories that the server may reach; empty for all. */
  readonly clientPath: readonly string[];
  /** Files that the server may never reach. */
  readonly privateFiles: readonly string[];
  readonly ignoreFile: string;
  /** P4IGNORE may be set in the Windows registry, which could not be read. */
  readonly ignoreFileIsGuessed: boolean;
  readonly configName: string | undefined;
  /** A tunable such as `filesys.utf8bom`, if a settings file has it. Numbers come as plain digits, within range. */
  readonly tunable: (name: string) => string | undefined;
  readonly progress: Progress | undefined;
  readonly resolver: Resolver | undefined;
  readonly onPrompt: PromptCallback | undefined;
  readonly onSingleSignOn: SingleSignOnCallback | undefined;
  readonly onOpenUrl: OpenUrlCallback | undefined;
}
