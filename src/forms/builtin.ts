// The forms of a 2026.1 server, for use until a server has sent its own definition.

/** A bare name is one word. After a name, `_` marks a line, `*` a list, `!` a list that always shows, and `+` text. */
const FORMS: Readonly<Record<string, string>> = {
  branch: "Branch Update_ Access_ Owner Description+ Options_ View*",
  change: "Change Date_ Client User Status Type ImportedBy_ Identity_ Description+ JobStatus Jobs* Stream_ Files*",
  client: "Client Update_ Access_ Owner Host Description+ Root_ AltRoots* Options_ SubmitOptions LineEnd Stream_ " +
    "StreamAtChange_ ServerID_ Type Backup View* ChangeView* LimitView*",
  depot: "Depot Owner Date_ Description+ Type Address Suffix StreamDepth Map SpecMap*",
  group: "Group Description+ MaxResults MaxScanRows MaxLockTime MaxOpenFiles MaxMemory Timeout IdleTimeout " +
    "PasswordTimeout LdapConfig_ LdapSearchQuery_ LdapUserAttribute_ LdapUserDNAttribute_ Subgroups! Owners! Users!",
  hotfiles: "HotFiles!",
  job: "Job Status User Date_ Description+",
  label: "Label Update_ Access_ Owner Description+ Options_ Revision ServerID_ View*",
  ldap: "Name Host Port Encryption BindMethod Options_ SimplePattern_ SearchBaseDN_ SearchFilter_ SearchScope " +
    "SearchBindDN_ SearchPasswd_ SaslRealm GroupBaseDN_ GroupSearchFilter_ GroupSearchScope AttributeUid " +
    "AttributeName_ AttributeEmail",
  license: "License License-Expires Support-Expires Customer_ Application IPaddress IPservice* Platform Clients " +
    "Users Files Repos ExtraCapabilities*",
  protect: "SubPath Update_ Protections!",
  remote: "RemoteID Address_ Owner RemoteUser Options_ Update_ Access_ Description+ LastFetch LastPush DepotMap* " +
    "ArchiveLimits* RemoteCharset_",
  repo: "Repo Owner Created_ Pushed_ ForkedFrom Description+ DefaultBranch MirroredFrom Options " +
    "GconnMirrorServerId GconnMirrorSecretToken GconnMirrorStatus GconnMirrorExcludedBranches GconnMirrorHideFetchUrl",
  server: "ServerID Type Name_ Address_ ExternalAddress_ Services Options_ ReplicatingFrom_ Description+ User_ " +
    "AllowedAddresses* UpdateCachedRepos* ClientDataFilter* RevisionDataFilter* ArchiveDataFilter* DistributedConfig+",
  spec: "Fields* Words* Formats* Values* Presets* Openable* Maxwords* Comments+",
  stream: "Stream Update_ Access_ Owner Name_ Parent Type Description+ Options_ ParentView Components* Paths* " +
    "Remapped* Ignored* View* ChangeView*",
  triggers: "Triggers!",
  typemap: "TypeMap!",
  user: "User Type Email Update_ Access_ FullName_ JobView_ Password AuthMethod Reviews*",
};

const MARKS: Readonly<Record<string, string>> = {
  "_": ";type:line",
  "*": ";type:llist",
  "!": ";type:llist;opt:default",
  "+": ";type:text",
  " ": ";;",
};

/** The specdef of a type of form such as `client`, or `undefined` when there is no such type. */
export function builtinDefinition(type: string): string | undefined {
  // `p4 jobspec` and `p4 streamspec` are `p4 spec` for one type each.
  const name = type === "jobspec" || type === "streamspec" ? "spec" : type;
  return Object.hasOwn(FORMS, name) ? `${FORMS[name]} `.replace(/[_*!+ ]/g, (mark) => MARKS[mark]) : undefined;
}
