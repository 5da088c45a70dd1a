// A file system on `node:fs`. Calls are synchronous: for small files, a trip to the thread pool costs more than the
// work.
import type { Buffer } from "node:buffer";
import { isPassingFault } from "../../files/passing-faults.ts";
import { decodeLossless, encodeUtf8 } from "../../wire/bytes.ts";
import type { FileSystem, WorkspaceFileSystem } from "../../files/file-system.ts";
import { type Paths, pathsFor } from "../../files/paths.ts";
import { randomName, readOnlyError, withShortcuts } from "../../files/whole-files.ts";
import { create, describe, type Fs, modeOf, open, setModified, stat } from "./fs-calls.ts";
import { type DiskKind, diskTraits, nativePath } from "../disk-traits.ts";
import { environmentVariable, fileCreationMask } from "../host.ts";
import { macOsDisk } from "../macos/macos-disk.ts";
import { unixDisk } from "../unix/unix-disk.ts";
import { windowsDisk } from "../windows/windows-disk.ts";

/** What a disk needs of the machine. Tests stand in for the systems that they do not run on. */
export interface System extends DiskKind {
  readonly fs: Fs;
  unlock(path: string): Promise<void>;
}

/** It is no property, since a file system that is made from a disk by spreading must see every call. */
export const systemsOfDisks: WeakMap<FileSystem, System> = new WeakMap();

/** Deno answers some requests for bytes with text. */
function fromNative(path: string | Buffer): string {
  return typeof path === "string" ? path : decodeLossless(path);
}

/** Learns the umask from a new file beside the given one, for Deno programs that may not ask for it. */
function observeMask(fs: Fs, paths: Paths, beside: string): number | undefined {
  const probe = paths.join(paths.parent(beside), `.p4wire-${randomName()}.tmp`);
  try {
    fs.closeSync(fs.openSync(probe, "wx", 0o777));
  } catch (thrown) {
    if (isPassingFault(thrown)) throw thrown;
    return undefined;
  }
  try {
    return ~fs.statSync(probe).mode & 0o777;
  } finally {
    fs.unlinkSync(probe);
  }
}

function temporaryRoot(isWindows: boolean): string {
  const names = isWindows ? ["TEMP", "TMP"] : ["TMPDIR", "TMP", "TEMP"];
  return names.map(environmentVariable).find(Boolean) ?? (isWindows ? "C:\\Windows\\Temp" : "/tmp");
}

export function diskOn(system: System): WorkspaceFileSystem {
  const { fs, kind } = system, traits = diskTraits(system), paths = pathsFor(traits.style);
  const native = (path: string) => nativePath(system, path);
  let observedMask: number | undefined;

  const plain: FileSystem = {
    ...traits,
    realPath: (path) => fromNative(fs.realpathSync.native(native(path), "buffer")),
    makeDirectory: (path) => void fs.mkdirSync(native(path), { recursive: true }),
    stat: (path) => stat(fs, native(path)),
    readDirectory: (path) => fs.readdirSync(native(path), "buffer").map(fromNative),
    makeTemporaryDirectory: (prefix) =>
      disk.realPath(fs.mkdtempSync(paths.join(temporaryRoot(kind === "windows"), prefix))),
    removeDirectory: (path) => fs.rmdirSync(native(path)),
    remove: (path) => fs.unlinkSync(native(path)),
    rename: (from, to) => fs.renameSync(native(from), native(to)),
    open: (path) => open(fs, native(path)),
    create: (path, permissions) => create(fs, native(path), permissions),
    readLink: (path) => fromNative(fs.readlinkSync(native(path), "buffer")),
    makeLink: (path, target) => fs.symlinkSync(native(target), native(path)),
    setPermissions(path, permissions) {
      const mask = kind === "windows" ? 0 : fileCreationMask() ?? (observedMask ??= observeMask(fs, paths, path));
      fs.chmodSync(native(path), modeOf(permissions) & ~(mask ?? 0o022));
    },
    setModified: (path, seconds) => setModified(fs, native(path), seconds),
  };
  const completed: Record<System["kind"], () => FileSystem> = {
    windows: () => windowsDisk(plain, fs, system.hasExactFs),
    macos: () => macOsDisk(plain, fs, system.unlock),
    unix: () =>
      unixDisk(plain, {
        remove: (path) => fs.promises.unlink(native(path)),
        rename: (from, to) => fs.promises.rename(native(from), native(to)),
      }),
  };
  const disk: WorkspaceFileSystem = withShortcuts(completed[kind]());

  // Writing in place, as an editor would, keeps the file's owner and its exact mode.
  async function writeFile(path: string, content: string | Uint8Array): Promise<void> {
    await disk.makeDirectory(paths.parent(path));
    const existing = fs.statSync(native(path), { throwIfNoEntry: false });
    // The system would let root through.
    if (existing && !describe(existing).writable) throw readOnlyError(path);
    fs.writeFileSync(native(path), typeof content === "string" ? encodeUtf8(content) : content);
  }

  const whole = { ...disk, writeFile };
  systemsOfDisks.set(whole, system);
  return whole;
}
