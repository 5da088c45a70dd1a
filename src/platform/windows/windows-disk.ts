// Where a disk on Windows departs from what `FileSystem` promises.
import { andThen } from "../../awaitable.ts";
import type { FileSystem } from "../../files/file-system.ts";
import { pathsFor } from "../../files/paths.ts";
import { errorCode, fileError } from "../../files/whole-files.ts";
import type { Fs } from "../node/fs-calls.ts";
import { despiteReadOnly, READ_ONLY } from "./read-only.ts";

const paths = pathsFor("windows");
const MOST_LINKS = 63;

/** Finds a real path name by name, for RAM disks and other drivers that cannot tell it. */
function followLinks(fs: Fs, path: string, links = 0): string {
  const parent = paths.parent(path);
  if (parent === path) return path;
  if (links > MOST_LINKS) throw fileError("ELOOP", "too many symlinks", path);
  const directory = followLinks(fs, parent, links), entry = paths.join(directory, paths.name(path));
  if (!fs.lstatSync(entry).isSymbolicLink()) return entry;
  return followLinks(fs, paths.resolve(directory, fs.readlinkSync(entry)), links + 1);
}

/** Completes a disk whose calls are all synchronous. */
export function windowsDisk(disk: FileSystem, fs: Fs, hasExactFs: boolean): FileSystem {
  return {
    ...disk,
    realPath(path) {
      try {
        return disk.realPath(path);
      } catch (thrown) {
        if (["ENOENT", "ENOTDIR", "EILSEQ", undefined].includes(errorCode(thrown))) throw thrown;
        return followLinks(fs, paths.resolve(path, "."));
      }
    },
    // To make the root of a drive fails, even when it is there.
    makeDirectory: (path) => paths.name(path) === "" ? void fs.statSync(path) : disk.makeDirectory(path),
    removeDirectory(path) {
      // Windows removes a junction, or a folder that a volume is mounted on, whatever is in it.
      if (fs.lstatSync(path).isSymbolicLink()) throw fileError("ENOTDIR", "this is a junction or a symlink", path);
      const directory = fs.opendirSync(path, { bufferSize: 1 });
      try {
        if (directory.readSync()) throw fileError("ENOTEMPTY", "the directory is not empty", path);
      } finally {
        directory.closeSync();
      }
      return disk.removeDirectory(path);
    },
    remove: (path) => despiteReadOnly(fs, path, () => disk.remove(path)),
    rename: (from, to) => despiteReadOnly(fs, to, () => disk.rename(from, to)),
    setModified: (path, seconds) => despiteReadOnly(fs, path, () => disk.setModified(path, seconds), true),
    create: (path, permissions) =>
      andThen(disk.create(path, permissions), (sink) => {
        if (permissions.writable || hasExactFs) return sink;
        // Deno pays no heed to the mode of a new file.
        return { ...sink, close: () => andThen(sink.close(), () => fs.chmodSync(path, READ_ONLY)) };
      }),
    makeLink(path, target) {
      disk.makeLink(path, target.replaceAll("/", "\\"));
      // Wine reports success, and makes nothing.
      if (fs.lstatSync(path, { throwIfNoEntry: false })) return;
      fs.statSync(paths.parent(path));
      throw fileError("EPERM", "this system makes no symlinks", path);
    },
  };
}
