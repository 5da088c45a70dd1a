import type { WorkspaceFileSystem } from "../files/file-system.ts";
import { builtin, hasSystem } from "../runtime/abilities.ts";
import { noDiskError, ownDiskKind } from "./disk-traits.ts";
import { unlockFile } from "./macos/macos-disk.ts";
import { diskOn, systemsOfDisks } from "./node/disk.ts";

let theDisk: WorkspaceFileSystem | undefined;

/** This machine's own files, in Node, Deno and Bun. New files honour the umask. */
export function diskFileSystem(): WorkspaceFileSystem {
  if (!hasSystem()) throw noDiskError();
  return theDisk ??= diskOn({ fs: builtin("fs"), ...ownDiskKind(), unlock: unlockFile });
}

/** The disk, for a file system that passes every call on to it, and so may take its shortcuts. @internal */
export function diskBehind(front: WorkspaceFileSystem): WorkspaceFileSystem {
  const disk = diskFileSystem();
  systemsOfDisks.set(front, systemsOfDisks.get(disk)!);
  return disk;
}
