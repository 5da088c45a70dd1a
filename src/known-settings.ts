// Every variable and tunable that Perforce's 2024.2 client reads, and what p4wire does with it.
// The list in docs/settings.md is made from this. A name that ends in `*` stands for all that start so.

/** Names with spaces between them, and what there is to say about them. */
export type Rows = readonly (readonly [names: string, note: string])[];

export const OBEYED: Rows = [
  ["P4PORT P4USER P4CLIENT P4HOST P4PASSWD", "The server, and who asks it"],
  ["P4CHARSET P4COMMANDCHARSET P4LANGUAGE", "Character sets, and the language of messages"],
  ["P4CONFIG P4ENVIRO P4TICKETS P4TRUST", "Where settings, tickets and trusted keys are kept"],
  ["P4IGNORE", "The files that are not added or cleaned"],
  ["P4CLIENTPATH", "The directories that the server may reach"],
  ["P4INITROOT", "The root of a personal server's workspace, and the default of `clientPath`"],
  ["filesys.utf8bom", "Whether `utf8` files get a byte-order mark"],
  ["filesys.binaryscan filesys.detectutf8 filesys.detectunicode", "The type of a new file"],
  ["filesys.restrictsymlinks", "Whether a symlink may lead out of `clientPath`"],
  ["filesys.maxsymlink", "If set, a symlink with a longer target is an error. `p4` cuts the target short"],
  ["filesys.client.nullsync", "Files from the server are dropped, though it notes that you have them"],
  ["lbr.verify.out", "Whether a synced file's digest is checked"],
  ["sys.rename.max sys.rename.wait", "How long Windows waits for a file that is busy"],
  ["net.maxwait", "Seconds: the default of `idleTimeout`, and a limit on that of `connectTimeout`"],
  ["ssl.client.timeout", "Seconds: the default of `connectTimeout` on an `ssl:` port"],
  ["net.keepalive.disable net.keepalive.idle", "TCP keep-alive, except in workerd and to a relay"],
  ["ssl.client.ca.path ssl.client.cert.validate ssl.client.trust.name", "[Trust](security.md#trusting-a-server)"],
  ["ssl.client.tls.version.min ssl.client.tls.version.max", "[TLS versions](tls.md#versions)"],
  ["ssl.tls.version.min ssl.tls.version.max", "The same, where the client's own is not set"],
];

export const REFUSED: Rows = [
  ["ssl.client.*", "Any other, such as a newer client's choice of ciphers, stops a connection over TLS"],
];

export const WITHOUT_MEANING: Rows = [
  ["P4EDITOR P4PAGER P4DIFF P4DIFFUNICODE P4MERGE P4MERGEUNICODE", "p4wire starts no program"],
  ["P4LOGINSSO P4USEBROWSER", "`onSingleSignOn` and `onOpenUrl` take their place"],
  ["P4ALTSYNC P4ZEROSYNC P4EXTENSIONS", "p4wire runs no sync agent and no extension"],
  ["P4ALIASES P4COLORS", "They belong to the command line"],
  ["P4AUDIT P4AUTH P4CHANGE P4DEBUG P4DESCRIPTION P4DIAGLOG", "They are for a server"],
  ["P4JOURNAL P4LOG P4NAME P4ROOT P4SSLDIR", "They are for a server"],
  ["P4BROKEROPTIONS P4PCACHE P4PFSIZE P4POPTIONS P4TARGET P4FTP* P4WEB*", "They are for other Perforce programs"],
  ["ssl.cipher.list ssl.cipher.suites ssl.secondary.suite", "They choose a server's ciphers. `p4` ignores them too"],
  ["ssl.enable.etm ssl.handshake.blocking ssl.keylog.file", "Encrypt-then-MAC is always offered, and no key is logged"],
  ["net.autotune net.bufsize net.rcvbuf* net.sendlimit net.tcpsize rpc.*", "p4wire sizes its own buffers"],
  ["net.keepalive.count net.keepalive.interval net.maxclosewait", "The runtime and p4wire choose these"],
  ["net.backlog net.reuseport sys.pressure.* sys.threading.groups dm.maxkey", "They are for a server"],
  ["net.rfc3484", "Both IP versions are tried, in the order that the port's prefix gives"],
  ["net.delta.transfer.*", "Files are sent whole"],
  ["filesys.bufsize filesys.cachehint filesys.maxmap zlib.*", "They change only speed"],
  ["filesys.lock* filesys.maketmp filesys.maxtmp", "p4wire has its own lock files and temporary names"],
  ["filesys.windows.lfn", "Long paths are left to the runtime"],
  ["diff.slimit1 diff.slimit2 diff.sthresh", "A diff searches as far as by their defaults"],
  ["merge.dl.endeol", "The server does the merging"],
  ["map.* streamview.dots.low", "`P4Map` has its own limits"],
];
