import { copy } from "../wire/bytes.ts";
import { type Entry, entryFileSystem, type EntryTable } from "./entry-file-system.ts";
import type { WorkspaceFileSystem } from "./file-system.ts";
import { pathsFor } from "./paths.ts";

type Chunks = Uint8Array[];

function memoryTable(): EntryTable<Chunks> {
  const { parent } = pathsFor("posix");
  const entries = new Map<string, Entry<Chunks>>();
  const children = new Map<string, Set<string>>();
  return {
    get: (path) => entries.get(path),
    children: (path) => [...children.get(path) ?? []],
    put(path, entry) {
      const directory = parent(path);
      entries.set(path, entry);
      children.set(directory, (children.get(directory) ?? new Set<string>()).add(path));
    },
    delete(path) {
      entries.delete(path);
      children.delete(path);
      children.get(parent(path))?.delete(path);
    },
  };
}

/** A new, empty file system in memory, with POSIX paths, symlinks, permissions and times. It works in every runtime. */
export function memoryFileSystem(): WorkspaceFileSystem {
  const table = memoryTable();
  let previous: Promise<unknown> = Promise.resolve();
  return entryFileSystem<Chunks>({
    transact(_mode, work) {
      const result = previous.then(() => work(table));
      previous = result.catch(() => {});
      return result;
    },
    create() {
      const content: Chunks = [];
      const write = (bytes: Uint8Array) => {
        if (bytes.length > 0) content.push(copy(bytes));
      };
      return { content, sink: { write, close() {} } };
    },
    open(content) {
      let next = 0;
      // Readers get copies, so that one who translates in place cannot change the file.
      return { read: () => next < content.length ? copy(content[next++]) : null, close() {} };
    },
    size: (content) => content.reduce((size, chunk) => size + chunk.length, 0),
    discard() {},
  });
}
