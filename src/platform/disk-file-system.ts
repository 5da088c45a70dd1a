import type { Buffer } from "node:buffer";
import { P4Error } from "../errors.ts";
import type { WorkspaceFileSystem } from "../files/file-system.ts";
import { builtin, hasExactFs, hasSystem, isMacOs, isWindows } from "../runtime/abilities.ts";
import { diskOn, nativePath } from "./node/disk.ts";
import { unlockFile } from "./macos/macos-disk.ts";
import { despiteReadOnly as despiteReadOnlyIn } from "./windows/windows-disk.ts";

const traits =
  () => ({ kind: isWindows() ? "windows" : isMacOs() ? "macos" : "unix", hasExactFs: hasExactFs() } as const);

/** A path on this machine for `node:fs`, which would take a byte that is not UTF-8 for another name. @internal */
export const native = (path: string): string | Buffer => nativePath(traits(), path);

/** Runs a step that replaces a file, also a read-only one. */
export function despiteReadOnly(path: string, step: () => void): void {
  if (isWindows()) despiteReadOnlyIn(builtin("fs"), path, step);
  else step();
}

let theDisk: WorkspaceFileSystem | undefined;

/** This machine's own files, in Node, Deno and Bun. New files honour the umask. Throws a `UsageError` elsewhere. */
export function diskFileSystem(): WorkspaceFileSystem {
  if (!hasSystem()) {
    throw new P4Error(
      "UsageError",
      "This runtime has no disk. Use memoryFileSystem(), or opfsFileSystem() in a browser.",
    );
  }
  return theDisk ??= diskOn({ fs: builtin("fs"), ...traits(), unlock: unlockFile });
}
