// The results of commands about the server itself.
import type { P4Record } from "../wire/records.ts";

/** The client and the server as the server sees them: `p4 info`. */
export interface InfoResult extends P4Record {
  /** The user, or `*unknown*` for one that does not exist. */
  userName: string;
  /** The workspace, or `*unknown*` for one that does not exist. */
  clientName: string;
  /** The workspace's root. */
  clientRoot?: string;
  /** The workspace's stream. */
  clientStream?: string;
  /** Whether the workspace is locked. */
  clientLock?: string;
  /** The current directory. */
  clientCwd?: string;
  /** The name of this machine. */
  clientHost?: string;
  /** Whether this machine's paths are `sensitive` to case. */
  clientCase?: string;
  /** The address of this machine. */
  clientAddress?: string;
  /** The address and port that the connection comes from. */
  peerAddress?: string;
  /** The server's host and port. A server can hide it, its root, its uptime and its license from strangers. */
  serverAddress?: string;
  /** The server's directory. */
  serverRoot?: string;
  /** How long the server has run: in seconds, or as text such as `26:03:59`. */
  serverUptime?: string;
  /** The terms of the license, or `none`. */
  serverLicense?: string;
  /** The server's clock. As text, with its time zone. */
  serverDate: string;
  /** How many seconds the server's time zone is ahead of UTC. */
  tzoffset?: string;
  /** Such as `P4D/LINUX26X86_64/2015.1/1054991 (2015/05/05)`. */
  serverVersion: string;
  /** Such as `standard`, `commit-server` or `edge-server`. */
  serverServices?: string;
  /** The server's name. */
  serverName?: string;
  /** The server's identifier. */
  ServerID?: string;
  /** `encrypted` on an `ssl:` port. */
  serverEncryption?: string;
  /** When the certificate of an `ssl:` port ends, such as `Dec 20 06:00:00 2028 GMT`. */
  serverCertExpires?: string;
  /** `sensitive` or `insensitive`. */
  caseHandling: string;
  /** Set in Unicode mode. As text, `enabled`. */
  unicode?: string;
  /** Set if passwords are required. As text, `enabled`. */
  security?: string;
  /** Set if the user has one, but never with `-s`. As text, `enabled`. */
  password?: string;
  /** Set if `p4 monitor` works. As text, `enabled`. */
  monitor?: string;
  /** Whether workspaces can be unloaded. As text, `enabled` or `disabled`. */
  unloadSupport?: string;
  /** Whether the server runs extensions. As text, `enabled` or `disabled`. */
  extensionsSupport?: string;
  /** Whether stream specs can be integrated. As text, `1` or `0`. */
  allowStreamSpecInteg?: string;
  /** The `ParentView` that new streams get, such as `inheritAll`. */
  parentViewDefault?: string;
  /** The name and version of the server's allocator. */
  memoryManager?: string;
  /** A summary of the server's revisions, changes and users. */
  depotStats?: string;
  /** The version of a proxy on the way. */
  proxyVersion?: string;
  /** The version of a broker on the way. */
  brokerVersion?: string;
}

/** A line of the protections table that applies: `p4 protects`. */
export interface ProtectsResult extends P4Record {
  /** The line's number. */
  line: string;
  /** The level or right, such as `write` or `=read`. */
  perm: string;
  /** The user, or with `isgroup` the group. */
  user: string;
  /** The addresses that it applies to. */
  host: string;
  /** The files that it applies to. */
  depotFile: string;
  /** Set if `user` is a group. */
  isgroup?: string;
  /** Set if the line takes access away. */
  unmap?: string;
  /** The highest level. `-m` gives this field alone. */
  permMax?: string;
}

/** A counter: `p4 counters` and `p4 counter`. */
export interface CountersResult extends P4Record {
  /** The counter's name. */
  counter: string;
  /** Its value: `0` if it was never set, and empty once `-d` has deleted it. */
  value: string;
}

/** A process of the server: `p4 monitor show`. */
export interface MonitorResult extends P4Record {
  /** The process's number. */
  id: string;
  /** Such as `R` for running, or `I` for idle. */
  status: string;
  /** Who runs it. */
  user: string;
  /** How long it has run: in seconds, or as text such as `00:01:30`. */
  time: string;
  /** The command's name. */
  command: string;
  /** The command's arguments, with `-a` or `-l`. */
  args?: string;
  /** The client's program, with `-e`. */
  prog?: string;
  /** The client's address, with `-e`. */
  host?: string;
  /** The workspace, with `-e`. */
  client?: string;
}

/** A user's ticket: `p4 login -s`. */
export interface LoginResult extends P4Record {
  /** The user's name. */
  User: string;
  /** How many seconds the ticket has left. A user without a password has none. */
  TicketExpiration?: string;
}

/** A key: `p4 keys` and `p4 key`. */
export interface KeysResult extends P4Record {
  /** The key's name. */
  key: string;
  /** Its value: `0` if it was never set, and empty once `-d` has deleted it. */
  value: string;
}

/** A configurable that `p4 configure` shows, sets or unsets. */
export interface ConfigureResult extends P4Record {
  /** The configurable's name. */
  Name: string;
  /** Its value. `unset` gives none. */
  Value?: string;
  /** From `show`, where the value comes from, such as `configure`, `option` or `default`. */
  Type?: string;
  /** The server that it is stored for, or `any`. */
  ServerName?: string;
  /** `set` or `unset`. */
  Action?: string;
}
