// The results of commands about lists of specs.
import type { P4Record } from "../wire/records.ts";

/** A user in the list of `p4 users`. */
export interface UsersResult extends P4Record {
  /** The user's name. */
  User: string;
  /** The user's email address. */
  Email: string;
  /** The user's real name. */
  FullName: string;
  /** When it was last changed. As text, in seconds since 1970. */
  Update: string;
  /** When the user last ran a command. As text, in seconds since 1970. */
  Access: string;
  /** `standard`, `operator` or `service`. */
  Type?: string;
  /** Set if the user has one. As text, `enabled`. */
  Password?: string;
  /** `perforce` or `ldap`, with `-l`. */
  AuthMethod?: string;
  /** When the user's ticket ends, with `-l`. As text, in seconds since 1970. */
  TicketExpiration?: string;
  /** When the password was last changed, with `-l`. As text, in seconds since 1970. */
  PasswordChange?: string;
}

/** One member of one group: `p4 groups`. */
export interface GroupsResult extends P4Record {
  /** The group's name. */
  group: string;
  /** The member: a user, or with `isSubGroup` a group. */
  user: string;
  /** Whether the member is a group. As text, `1` or `0`. */
  isSubGroup: string;
  /** Whether the user owns the group. As text, `1` or `0`. */
  isOwner: string;
  /** Whether the user belongs to the group. As text, `1` or `0`. */
  isUser: string;
  /** Whether the user exists, with `-v`. */
  isValidUser?: string;
  /** Whether the subgroup exists, with `-v`: `1` or `0`. */
  isValidGroup?: string;
  /** The group's limit on results: 0 if unset, -1 if unlimited. */
  maxResults: string;
  /** The group's limit on scanned rows: 0 if unset, -1 if unlimited. */
  maxScanRows: string;
  /** The group's limit on locks, in milliseconds: 0 if unset, -1 if unlimited. */
  maxLockTime: string;
  /** How many seconds a ticket lasts: -1 if unlimited. */
  timeout: string;
  /** How many seconds a password lasts: 0 if unset, -1 if unlimited. */
  passTimeout?: string;
}

/** A workspace in the list of `p4 clients`. */
export interface ClientsResult extends P4Record {
  /** The workspace's name. */
  client: string;
  /** When it was last changed. As text, in seconds since 1970. */
  Update: string;
  /** When it was last used. As text, in seconds since 1970. */
  Access: string;
  /** The user who owns it, or empty. */
  Owner: string;
  /** The only machine that may use it, or empty. */
  Host: string;
  /** What it is for. */
  Description: string;
  /** The local directory that holds its files. */
  Root: string;
  /** Switches such as `noallwrite noclobber nocompress unlocked nomodtime normdir`. */
  Options: string;
  /** What a submit does with unchanged files. */
  SubmitOptions: string;
  /** How its text files end their lines. */
  LineEnd: string;
  /** The stream that it works in. */
  Stream?: string;
  /** Such as `writeable` or `readonly`. */
  Type?: string;
  /** The only server that it may be used on. */
  ServerID?: string;
  /** Whether an edge server backs it up, such as `enable`. */
  Backup?: string;
}

/** A label in the list of `p4 labels`. */
export interface LabelsResult extends P4Record {
  /** The label's name. */
  label: string;
  /** When it was last changed. As text, in seconds since 1970. */
  Update: string;
  /** When it was last used. As text, in seconds since 1970. */
  Access: string;
  /** The user who owns it, or empty. */
  Owner: string;
  /** Such as `unlocked noautoreload`. */
  Options: string;
  /** What it is for. */
  Description: string;
  /** The revision that an automatic label stands for. */
  Revision?: string;
}

/** A branch mapping in the list of `p4 branches`. */
export interface BranchesResult extends P4Record {
  /** The mapping's name. */
  branch: string;
  /** When it was last changed. As text, in seconds since 1970. */
  Update: string;
  /** When it was last used. As text, in seconds since 1970. */
  Access: string;
  /** The user who owns it, or empty. */
  Owner: string;
  /** `locked` or `unlocked`. */
  Options: string;
  /** What it is for. */
  Description: string;
}

/** A stream in the list of `p4 streams`. */
export interface StreamsResult extends P4Record {
  /** The stream's path. */
  Stream: string;
  /** When it was last changed. As text, in seconds since 1970. */
  Update: string;
  /** When it was last used. As text, in seconds since 1970. */
  Access: string;
  /** The user who owns it, or empty. */
  Owner: string;
  /** The name to show. */
  Name: string;
  /** The parent's path, or `none`. */
  Parent: string;
  /** Such as `mainline`, `development` or `release`. */
  Type: string;
  /** What it is for. */
  desc: string;
  /** Switches such as `allsubmit unlocked toparent fromparent`. */
  Options: string;
  /** `inherit` or `noinherit`. */
  ParentView?: string;
  /** Whether it is firmer than its parent. As text, `true`, `false` or `n/a`. */
  firmerThanParent?: string;
  /** Whether changes flow to its parent. As text, `true` or `false`. */
  changeFlowsToParent?: string;
  /** Whether changes flow from its parent. As text, `true` or `false`. */
  changeFlowsFromParent?: string;
  /** The nearest ancestor that is not virtual, or `none`. */
  baseParent?: string;
}

/** A depot in the list of `p4 depots`. */
export interface DepotsResult extends P4Record {
  /** The depot's name. */
  name: string;
  /** When it was last changed. As text, in seconds since 1970. */
  time: string;
  /** Such as `local`, `stream`, `spec` or `remote`. */
  type: string;
  /** Where its files are stored. */
  map: string;
  /** What it is for. */
  desc: string;
  /** The address of a remote depot, or the suffix of a spec depot. */
  extra?: string;
  /** How many levels the paths of a stream depot's streams have. */
  depth?: string;
}
