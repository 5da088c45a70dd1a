// The fields of each form. A required field is one that a fetched form has; the server leaves out empty ones.
import type { Spec } from "./definition.ts";

/** A branch mapping: `p4 branch`. */
export interface BranchSpec extends Spec {
  /** The mapping's name. */
  Branch: string;
  /** When it was last changed. */
  Update?: string;
  /** When it was last used. */
  Access?: string;
  /** The user who owns it. */
  Owner?: string;
  /** What it is for. */
  Description?: string;
  /** `locked` or `unlocked`. */
  Options: string;
  /** Lines of a source path and a target path. A mapping that was saved without any has no `View`. */
  View?: string[];
}

/** A changelist: `p4 change`. */
export interface ChangeSpec extends Spec {
  /** The number, or `new`. */
  Change: string;
  /** When it was last changed or submitted. */
  Date?: string;
  /** The workspace that it belongs to. */
  Client: string;
  /** The user that it belongs to. */
  User: string;
  /** `new`, `pending` or `submitted`. */
  Status: string;
  /** `public` or `restricted`. */
  Type?: string;
  /** Who fetched or pushed it to this server. */
  ImportedBy?: string;
  /** A name that stays the same on every server that it is pushed to. */
  Identity?: string;
  /** What it changes. */
  Description: string;
  /** The status that its jobs get when it is submitted. */
  JobStatus?: string;
  /** The jobs that it fixes. */
  Jobs?: string[];
  /** The stream whose spec is open in it. */
  Stream?: string;
  /** The depot paths of the files that are open in it. */
  Files?: string[];
}

/** A workspace: `p4 client`. */
export interface ClientSpec extends Spec {
  /** The workspace's name. */
  Client: string;
  /** When it was last changed. */
  Update?: string;
  /** When it was last used. */
  Access?: string;
  /** The user who owns it. */
  Owner?: string;
  /** The only machine that may use it. */
  Host?: string;
  /** What it is for. */
  Description?: string;
  /** The local directory that holds its files, or `null`. */
  Root: string;
  /** Up to two other paths of that directory. */
  AltRoots?: string[];
  /** Switches such as `noallwrite noclobber nocompress unlocked nomodtime normdir`. */
  Options: string;
  /** What a submit does with unchanged files, such as `revertunchanged`. */
  SubmitOptions: string;
  /** `local`, `unix`, `mac`, `win` or `share`. */
  LineEnd: string;
  /** The stream that gives the view. */
  Stream?: string;
  /** The change at which the stream's view is taken. */
  StreamAtChange?: string;
  /** The only server on which it may be used. */
  ServerID?: string;
  /** Such as `writeable`, `readonly`, `partitioned` or `graph`. */
  Type?: string;
  /** `enable` or `disable`. */
  Backup?: string;
  /** Lines of a depot path and a workspace path. A workspace that was saved without any has no `View`. */
  View?: string[];
  /** Paths that are held at a change, as in `//depot/lib/...@12`. */
  ChangeView?: string[];
  /** Paths that narrow the view of a stream. */
  LimitView?: string[];
}

/** A depot: `p4 depot`. */
export interface DepotSpec extends Spec {
  /** The depot's name. */
  Depot: string;
  /** The user who owns it. */
  Owner?: string;
  /** When it was last changed. */
  Date: string;
  /** What it is for. */
  Description?: string;
  /** Such as `local`, `stream`, `remote`, `spec`, `archive` or `unload`. */
  Type: string;
  /** The server of a remote depot. */
  Address?: string;
  /** The end of the file names in a spec depot. */
  Suffix?: string;
  /** How many path levels the name of a stream has. */
  StreamDepth?: string;
  /** Where the server stores the files. */
  Map: string;
  /** Which forms a spec depot keeps. */
  SpecMap?: string[];
}

/** A group of users: `p4 group`. A limit is a number, `unset` or `unlimited`. */
export interface GroupSpec extends Spec {
  /** The group's name. */
  Group: string;
  /** What it is for. */
  Description?: string;
  /** The most rows that a command may return. */
  MaxResults: string;
  /** The most rows that a command may scan. */
  MaxScanRows: string;
  /** The most milliseconds for which a command may lock a table. */
  MaxLockTime: string;
  /** The most files that a command may open. */
  MaxOpenFiles?: string;
  /** The most megabytes that a command may use. */
  MaxMemory?: string;
  /** The seconds for which a ticket is valid. */
  Timeout: string;
  /** The seconds after which an unused ticket expires. */
  IdleTimeout?: string;
  /** The seconds for which a password is valid. */
  PasswordTimeout: string;
  /** The LDAP configuration that fills `Users`. */
  LdapConfig?: string;
  /** The LDAP query that finds the members. */
  LdapSearchQuery?: string;
  /** The LDAP attribute that holds a member's user name. */
  LdapUserAttribute?: string;
  /** The LDAP attribute that holds a member's distinguished name. */
  LdapUserDNAttribute?: string;
  /** The groups whose members belong to this one too. */
  Subgroups?: string[];
  /** The users who may edit the group. */
  Owners?: string[];
  /** The members. */
  Users?: string[];
}

/** The table of hot files: `p4 hotfiles`. */
export interface HotfilesSpec extends Spec {
  /** Lines of a depot path and up to two conditions. */
  HotFiles?: string[];
}

/** A job: `p4 job`. These are the default fields; a server's jobspec can add, rename and drop fields. */
export interface JobSpec extends Spec {
  /** The job's name, or `new`. */
  Job: string;
  /** `open`, `suspended` or `closed`. */
  Status: string;
  /** Who made it. */
  User: string;
  /** When it was last changed. */
  Date?: string;
  /** What is to be done. */
  Description: string;
}

/** A label: `p4 label`. */
export interface LabelSpec extends Spec {
  /** The label's name. */
  Label: string;
  /** When it was last changed. */
  Update?: string;
  /** When it was last used. */
  Access?: string;
  /** The user who owns it. */
  Owner?: string;
  /** What it is for. */
  Description?: string;
  /** Switches such as `unlocked noautoreload`. */
  Options: string;
  /** Makes the label automatic, as in `@12`. Write `'"#head"'` with its quotes: a bare `#head` is a comment. */
  Revision?: string;
  /** The only server on which it may be used. */
  ServerID?: string;
  /** The depot paths that it can tag. A label that was saved without any has no `View`. */
  View?: string[];
}

/** An LDAP configuration: `p4 ldap`. */
export interface LdapSpec extends Spec {
  /** The configuration's name. */
  Name: string;
  /** The directory server's host. */
  Host: string;
  /** The directory server's port. */
  Port: string;
  /** `none`, `ssl` or `tls`. */
  Encryption: string;
  /** `simple`, `search` or `sasl`. */
  BindMethod: string;
  /** Switches such as `nodowncase nogetattrs norealminusername`. */
  Options?: string;
  /** The distinguished name for a simple bind, with `%user%` in it. */
  SimplePattern?: string;
  /** Where the search for a user starts. */
  SearchBaseDN?: string;
  /** The query that finds a user. */
  SearchFilter?: string;
  /** `baseonly`, `children` or `subtree`. */
  SearchScope?: string;
  /** The account that searches. */
  SearchBindDN?: string;
  /** That account's password. */
  SearchPasswd?: string;
  /** The realm for a SASL bind. */
  SaslRealm?: string;
  /** Where the search for a group starts. */
  GroupBaseDN?: string;
  /** The query that a user must match to log in. */
  GroupSearchFilter?: string;
  /** `baseonly`, `children` or `subtree`. */
  GroupSearchScope?: string;
  /** The attribute that holds a user's name. */
  AttributeUid?: string;
  /** The attributes that make up a user's full name. */
  AttributeName?: string;
  /** The attribute that holds a user's e-mail address. */
  AttributeEmail?: string;
}

/** The server's license: `p4 license`. */
export interface LicenseSpec extends Spec {
  /** The key. */
  License?: string;
  /** When the license ends. */
  "License-Expires"?: string;
  /** When support ends. */
  "Support-Expires"?: string;
  /** Who holds it. */
  Customer?: string;
  /** The application that it is limited to. */
  Application?: string;
  /** The address that it is tied to. */
  IPaddress?: string;
  /** The service addresses that it is tied to. */
  IPservice?: string[];
  /** The platform that it is limited to. */
  Platform?: string;
  /** How many workspaces it allows. */
  Clients?: string;
  /** How many users it allows. */
  Users?: string;
  /** How many files it allows. */
  Files?: string;
  /** How many repos it allows. */
  Repos?: string;
  /** The further features that it turns on. */
  ExtraCapabilities?: string[];
}

/** The protections table: `p4 protect`. */
export interface ProtectSpec extends Spec {
  /** The path that a delegated table governs. */
  SubPath?: string;
  /** When it was last changed. */
  Update?: string;
  /** Lines of a level, `user` or `group`, a name, a host and a path. */
  Protections: string[];
}

/** Another server to fetch from and push to: `p4 remote`. */
export interface RemoteSpec extends Spec {
  /** The remote's name. */
  RemoteID: string;
  /** The other server's port. */
  Address: string;
  /** The user who owns it. */
  Owner?: string;
  /** The user on the other server. */
  RemoteUser?: string;
  /** Switches such as `unlocked nocompress`. */
  Options: string;
  /** When it was last changed. */
  Update?: string;
  /** When it was last used. */
  Access?: string;
  /** What it is for. */
  Description?: string;
  /** The last change that was fetched. */
  LastFetch?: string;
  /** The last change that was pushed. */
  LastPush?: string;
  /** Lines of a local path and a remote path. A remote that was saved without any has no `DepotMap`. */
  DepotMap?: string[];
  /** Lines of a number of revisions to store and a path. */
  ArchiveLimits?: string[];
  /** The character set for the other server. */
  RemoteCharset?: string;
}

/** A Git repository in a graph depot: `p4 repo`. */
export interface RepoSpec extends Spec {
  /** The repository's name. */
  Repo: string;
  /** The user who owns it. */
  Owner?: string;
  /** When it was made. */
  Created?: string;
  /** When it was last pushed to. */
  Pushed?: string;
  /** The repository that it is a fork of. */
  ForkedFrom?: string;
  /** What it is for. */
  Description?: string;
  /** The branch that a clone starts on. */
  DefaultBranch?: string;
  /** The URL that it mirrors. */
  MirroredFrom?: string;
  /** `lfs` or `nolfs`. */
  Options?: string;
  /** The Git Connector that mirrors it. */
  GconnMirrorServerId?: string;
  /** The secret of the mirror's web hook. */
  GconnMirrorSecretToken?: string;
  /** Whether it is being mirrored. */
  GconnMirrorStatus?: string;
  /** The branches that the mirror leaves out. */
  GconnMirrorExcludedBranches?: string;
  /** Whether the mirror's URL is hidden. */
  GconnMirrorHideFetchUrl?: string;
}

/** A server of an installation: `p4 server`. */
export interface ServerSpec extends Spec {
  /** The server's id. */
  ServerID: string;
  /** Such as `server`, `proxy` or `broker`. */
  Type: string;
  /** Its `P4NAME`. */
  Name?: string;
  /** Its `P4PORT`. */
  Address?: string;
  /** The port at which other servers reach it. */
  ExternalAddress?: string;
  /** Its role, such as `standard`, `commit-server` or `edge-server`. */
  Services: string;
  /** `mandatory` or `nomandatory`. */
  Options?: string;
  /** The id of the server that it copies. */
  ReplicatingFrom?: string;
  /** What it is for. */
  Description?: string;
  /** Its service user. */
  User?: string;
  /** The addresses from which it may connect. */
  AllowedAddresses?: string[];
  /** The repos that it keeps up to date in its cache. */
  UpdateCachedRepos?: string[];
  /** The workspaces whose data it copies. */
  ClientDataFilter?: string[];
  /** The paths whose revision data it copies. */
  RevisionDataFilter?: string[];
  /** The paths whose content it copies. */
  ArchiveDataFilter?: string[];
  /** Its configurables, a `name=value` on each line. */
  DistributedConfig?: string;
}

/** The definition of a form: `p4 spec`, `p4 jobspec` or `p4 streamspec`. */
export interface SpecSpec extends Spec {
  /** Lines of a code, a name, a type, a length and whether the field is required. */
  Fields: string[];
  /** Lines of a field and its number of words. */
  Words?: string[];
  /** Lines of a field and where it is shown. */
  Formats?: string[];
  /** Lines of a field and its choices, as in `Status open/closed`. */
  Values?: string[];
  /** Lines of a field and its default. */
  Presets?: string[];
  /** Lines of a field and how it behaves while a stream's spec is open. */
  Openable?: string[];
  /** Lines of a field and its highest number of words. */
  Maxwords?: string[];
  /** The text above the form. */
  Comments?: string;
}

/** A stream: `p4 stream`. */
export interface StreamSpec extends Spec {
  /** The stream's depot path. */
  Stream: string;
  /** When it was last changed. */
  Update?: string;
  /** When it was last used. */
  Access?: string;
  /** The user who owns it. */
  Owner?: string;
  /** A name to show. */
  Name: string;
  /** The parent's depot path, or `none`. */
  Parent: string;
  /** Such as `mainline`, `development`, `release`, `virtual` or `task`. */
  Type: string;
  /** What it is for. */
  Description?: string;
  /** Switches such as `allsubmit unlocked toparent fromparent`. */
  Options: string;
  /** `inherit` or `noinherit`. */
  ParentView?: string;
  /** The other streams that are part of it. */
  Components?: string[];
  /** Lines such as `share ...` and `import lib/... //depot/lib/...`. */
  Paths: string[];
  /** Lines of a path and its place in a workspace. */
  Remapped?: string[];
  /** The names that a workspace leaves out. */
  Ignored?: string[];
  /** The view that results. It comes with `-v`. */
  View?: string[];
  /** The imports that are held at a change. It comes with `-v`. */
  ChangeView?: string[];
}

/** The triggers table: `p4 triggers`. */
export interface TriggersSpec extends Spec {
  /** Lines of a name, an event, a path or form, and a command in double quotes. */
  Triggers?: string[];
}

/** The table that gives new files their type: `p4 typemap`. */
export interface TypemapSpec extends Spec {
  /** Lines of a file type and a depot path. */
  TypeMap?: string[];
}

/** A user: `p4 user`. */
export interface UserSpec extends Spec {
  /** The user's name. */
  User: string;
  /** `standard`, `operator` or `service`. */
  Type?: string;
  /** The e-mail address. */
  Email: string;
  /** When it was last changed. */
  Update?: string;
  /** When it was last used. */
  Access?: string;
  /** The person's name. */
  FullName: string;
  /** The query for the jobs that new changes list. */
  JobView?: string;
  /** A new password. A fetched form shows asterisks. */
  Password?: string;
  /** Such as `perforce` or `ldap`. */
  AuthMethod?: string;
  /** The depot paths whose changes the user wants to hear of. */
  Reviews?: string[];
}

/** The spec of each type of form. */
export interface SpecTypes {
  /** The form of `p4 branch`. */
  branch: BranchSpec;
  /** The form of `p4 change`. */
  change: ChangeSpec;
  /** The form of `p4 client`. */
  client: ClientSpec;
  /** The form of `p4 depot`. */
  depot: DepotSpec;
  /** The form of `p4 group`. */
  group: GroupSpec;
  /** The form of `p4 hotfiles`. */
  hotfiles: HotfilesSpec;
  /** The form of `p4 job`. */
  job: JobSpec;
  /** The form of `p4 jobspec`. */
  jobspec: SpecSpec;
  /** The form of `p4 label`. */
  label: LabelSpec;
  /** The form of `p4 ldap`. */
  ldap: LdapSpec;
  /** The form of `p4 license`. */
  license: LicenseSpec;
  /** The form of `p4 protect`. */
  protect: ProtectSpec;
  /** The form of `p4 remote`. */
  remote: RemoteSpec;
  /** The form of `p4 repo`. */
  repo: RepoSpec;
  /** The form of `p4 server`. */
  server: ServerSpec;
  /** The form of `p4 spec`. */
  spec: SpecSpec;
  /** The form of `p4 stream`. */
  stream: StreamSpec;
  /** The form of `p4 streamspec`. */
  streamspec: SpecSpec;
  /** The form of `p4 triggers`. */
  triggers: TriggersSpec;
  /** The form of `p4 typemap`. */
  typemap: TypemapSpec;
  /** The form of `p4 user`. */
  user: UserSpec;
}
