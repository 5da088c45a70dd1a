import type {
  OpenUrlCallback,
  OutputHandler,
  Progress,
  PromptCallback,
  Resolver,
  SingleSignOnCallback,
} from "./hooks.ts";
import type { Answer } from "./command-settings.ts";
import type { TicketStore } from "./ticket-store.ts";
import type { Transport } from "../transport/transport.ts";
import type { FileSystem } from "../files/file-system.ts";

/** Hears of each command and its messages, but never of a secret. `console` fits. */
export interface Logger {
  /** How many results a command gave. */
  debug?(text: string): unknown;
  /** A command as it starts, and its notices. */
  info?(text: string): unknown;
  /** A warning. */
  warn?(text: string): unknown;
  /** An error. */
  error?(text: string): unknown;
}

/**
 * The settings of a client. Each is an option of the constructor and of `with()`, and an attribute of `P4`. `port`,
 * `transport`, `track`, `poolSize`, `relayToken`, `ca` and `allowTls10` cannot change while connected.
 */
export interface P4Attributes {
  /** The server: `host:1666`, `ssl:host:1666`, `rsh:command`, or a relay's `wss://host/target`. Default: P4PORT. */
  port: string;
  /** Default: P4USER, or else the system's user. */
  user: string;
  /** The workspace. Default: P4CLIENT, or else the host's name. */
  client: string;
  /** The name of this machine. Default: P4HOST, or else the system's. */
  host: string;
  /** A password or a ticket. After a login it reads as the ticket. Default: P4PASSWD. */
  password: string;
  /** The directory that relative paths start from, and where P4CONFIG files are looked for. */
  cwd: string;
  /** The charset of `unicode` files on a Unicode server. Default: P4CHARSET, or else detected. */
  charset: string;
  /** How the text of a server that is not in Unicode mode is read, such as `"latin1"`. `"raw"` gives bytes. */
  encoding: string;
  /**
   * The encoding in which a server that is not in Unicode mode has the names of local files.
   * Default: on a Windows disk, the ANSI code page, or `encoding` if that is not UTF-8; elsewhere `"utf8"`.
   */
  nameEncoding: string;
  /** The language of the server's messages. Default: P4LANGUAGE. */
  language: string;
  /** This program's name in the server's log. */
  prog: string;
  /** This program's version in the server's log. */
  version: string;

  /** Whether results are records, as with `p4 -ztag`, and not lines of text. Default: `true`. */
  tagged: boolean;
  /**
   * What fails a call: 0 nothing that the server or the connection reports, 1 errors, 2 errors and warnings, 3 errors
   * and every refusal, but not "nothing to do". `P4.RAISE_NONE` and its like name them. Default: 2.
   */
  exceptionLevel: number;
  /** Locks output to that of an older release. Default: 97, which is 2024.2. */
  apiLevel: number;
  /** Whether stream depots and their fields show. Default: `true`. */
  streams: boolean;
  /** Whether graph depots show. Default: `true`. */
  graph: boolean;
  /** Whether the server reports its work in `trackOutput`. Set it before connecting. */
  track: boolean;
  /** Fails a command that has more results. 0 is no limit. */
  maxresults: number;
  /** Fails a command that scans more rows. 0 is no limit. */
  maxscanrows: number;
  /** Fails a command that locks tables for more milliseconds. 0 is no limit. */
  maxlocktime: number;
  /** Fails a command that opens more files. 0 is no limit. */
  maxopenfiles: number;
  /** Fails a command that takes more megabytes on the server. 0 is no limit. */
  maxmemory: number;

  /** What the next command reads: text, a spec, or a list with one answer for each request. */
  input: Answer | Answer[] | undefined;
  /** Sees output as it arrives. */
  handler: OutputHandler | undefined;
  /** Follows transfers. */
  progress: Progress | undefined;
  /** Decides resolves. */
  resolver: Resolver | undefined;
  /** Hears of each command. */
  logger: Logger | undefined;
  /** Answers prompts that `input` has no answer for. */
  onPrompt: PromptCallback | undefined;
  /** Takes the place of a P4LOGINSSO script. */
  onSingleSignOn: SingleSignOnCallback | undefined;
  /** Shows the page that the server wants visited during a login. */
  onOpenUrl: OpenUrlCallback | undefined;

  /** Ends calls with an `AbortError` when it fires. */
  signal: AbortSignal | undefined;
  /** Whether a call connects by itself, at first and after `disconnect()`. Default: `false`. */
  autoConnect: boolean;
  /**
   * Milliseconds that opening a connection may take, and that a call may wait for a callback of another call. 0 is no
   * limit. Default: 30,000.
   */
  connectTimeout: number;
  /** Milliseconds that the server may be silent during a command. 0 is no limit. Default: `net.maxwait`, or 0. */
  idleTimeout: number;
  /** How many commands may run at once, each on a connection of its own. Set it before connecting. Default: 1. */
  poolSize: number;
  /** Whether commands that only read may be sent ahead, so that many share a round trip. Default: `true`. */
  pipeline: boolean;
  /** Carries the bytes, in place of the transport that `port` names. */
  transport: Transport | undefined;
  /** The token that the relay asks for. */
  relayToken: string | undefined;
  /** Accepts an `rsh:` port from a P4CONFIG file, which runs a program of that file's choice. */
  allowRsh: boolean;

  /** The only key that an `ssl:` server may have, as `p4 trust` prints it. */
  fingerprint: string | undefined;
  /** The certificate authorities to trust instead of the runtime's own, as PEM. */
  ca: string | string[] | undefined;
  /** Accepts TLS 1.0 and 1.1, which old servers need. */
  allowTls10: boolean;
  /** The tickets file that is shared with `p4`; empty where there is none. Default: P4TICKETS. */
  ticketFile: string;
  /** Where tickets are kept. Default: `ticketFile`, or else memory. */
  ticketStore: TicketStore;
  /** The file of trusted keys that is shared with `p4`; empty where there is none. Default: P4TRUST. */
  trustFile: string;
  /** Where trusted keys are kept. Default: `trustFile`, or else memory. */
  trustStore: TicketStore;

  /** The file that `setEnv` writes; empty where there is none. Default: P4ENVIRO. */
  p4enviroFile: string;
  /** The names and paths of ignore files, with `;` between them. Default: P4IGNORE. */
  ignoreFile: string;
  /** The only directories that the server may read and write, with `;` between them. Default: P4CLIENTPATH. */
  clientPath: string;
  /** Accepted for P4Python's sake, and has no effect. Use `logger`. */
  debug: number;
}

/** Settings to give. One that is `undefined` is not given; `null` goes back to the default. */
export type P4Options = { readonly [Name in keyof P4Attributes]?: P4Attributes[Name] | null | undefined } & {
  /** Where workspace files live. Default: the disk, or memory where there is none. */
  readonly fileSystem?: FileSystem | null | undefined;
  /** More variables for the handshake, as `p4 -Z` sends them. */
  readonly protocol?: Readonly<Record<string, string>> | null | undefined;
};

/** Checked options. A key that holds `undefined` stands for the default. */
export type Given = { readonly [Name in keyof P4Options]?: NonNullable<P4Options[Name]> | undefined } & {
  /** Where to look for P4CONFIG files, if not in `cwd`. */
  readonly configFrom?: string | undefined;
  /** The run of `onLoginRequired` that the settings were made for. */
  readonly login?: object | undefined;
  /** Whether nobody has asked for the call yet. */
  readonly speculative?: boolean | undefined;
  /** Logs in after a refusal. Each front gives it a view of its own kind, and so has its own type for it. */
  readonly onLoginRequired?: ((view: never) => unknown) | undefined;
};

/** The settings that a connection is made with. */
export const LINK_SETTINGS = ["port", "transport", "track", "poolSize", "relayToken", "ca", "allowTls10"] as const;
