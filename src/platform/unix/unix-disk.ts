// To delete or replace a file of a gigabyte takes the kernel about a second, so that is left to the thread pool.
import { andThen } from "../../awaitable.ts";
import type { FileSystem } from "../../files/file-system.ts";

export const LARGE_BYTES = 16 * 1024 * 1024;
const MOST_REMEMBERED = 256;

/** Completes a disk. It knows that a file is large from having just described or written it. */
export function unixDisk(disk: FileSystem, inBackground: Pick<FileSystem, "remove" | "rename">): FileSystem {
  const large = new Set<string>();

  function note(path: string, size: number): void {
    if (size < LARGE_BYTES) return;
    if (large.add(path).size > MOST_REMEMBERED) large.delete(large.values().next().value!);
  }

  return {
    ...disk,
    stat: (path) => andThen(disk.stat(path), (info) => (note(path, info?.size ?? 0), info)),
    create: (path, permissions) =>
      andThen(disk.create(path, permissions), (sink) => {
        let size = 0;
        return { close: sink.close, write: (bytes) => (note(path, size += bytes.length), sink.write(bytes)) };
      }),
    remove: (path) => (large.delete(path) ? inBackground : disk).remove(path),
    rename: (from, to) => (large.delete(from) || large.delete(to) ? inBackground : disk).rename(from, to),
  };
}
