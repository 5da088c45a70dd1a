// Stored format, version 1. OPFS has no permissions, symlinks or settable times, and no atomic move in every
// browser, so it holds only contents: `p4wire/<name>/<random id>`. The IndexedDB database `p4wire/<name>`, whose
// version is the format's, maps each path to its entry. A rename is one transaction there and moves no bytes.
import { P4Error, reasonOf, toP4Error } from "../errors.ts";
import { lazy } from "../runtime/lazy.ts";
import { copy } from "../wire/bytes.ts";
import type { Entry, EntryStore } from "./entry-file-system.ts";
import type { WorkspaceFileSystem } from "./file-system.ts";
import type { Database, DatabaseRequest, StorageDirectory, StorageScope } from "./opfs-types.ts";
import { pathsFor } from "./paths.ts";
import { fileError, randomName } from "./whole-files.ts";

const importEntries = lazy(() => import("./entry-file-system.ts"));

const FORMAT_VERSION = 1;
const ENTRIES = "entries";
const READ_SIZE = 1 << 20;
/** Content without an entry may be another tab's file in the making, until it is this old. */
const ABANDONED_AFTER_MS = 24 * 60 * 60 * 1000;

function settled<T>(request: DatabaseRequest<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
}

function storageError(thrown: unknown, path: string): P4Error {
  if (thrown instanceof P4Error) return thrown;
  return (thrown as Error | null)?.name === "QuotaExceededError"
    ? fileError("ENOSPC", "the browser's storage for this site is full", path, thrown)
    : fileError("EIO", `the browser's storage failed (${reasonOf(thrown)})`, path, thrown);
}

async function at<T>(path: string, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (thrown) {
    throw storageError(thrown, path);
  }
}

async function openDatabase(factory: NonNullable<StorageScope["indexedDB"]>, name: string): Promise<Database> {
  const request = factory.open(`p4wire/${name}`, FORMAT_VERSION);
  request.onupgradeneeded = () =>
    request.result.createObjectStore(ENTRIES, { keyPath: "path" }).createIndex("parent", "parent");
  const database = await settled(request).catch((thrown) => {
    if (thrown?.name !== "VersionError") throw thrown;
    const advice = "Upgrade p4wire, or choose another name.";
    throw new P4Error("FileError", `The OPFS workspace "${name}" is stored in a newer format. ${advice}`);
  });
  // An open connection would block a newer p4wire in another tab for ever.
  database.onversionchange = () => database.close();
  return database;
}

function opfsStore(database: Database, directory: StorageDirectory, name: string): EntryStore<string> {
  const { parent } = pathsFor("posix");
  const fileOf = async (id: string) => (await directory.getFileHandle(id)).getFile();
  return {
    transact: (mode, work) =>
      at(name, async () => {
        const transaction = database.transaction(ENTRIES, mode);
        const finished = new Promise<void>((resolve, reject) => {
          transaction.oncomplete = () => resolve();
          transaction.onabort = () => reject(transaction.error);
        });
        const rows = transaction.objectStore<{ path: string; parent: string; entry: Entry<string> }>(ENTRIES);
        const result = work({
          get: async (path) => (await settled(rows.get(path)))?.entry,
          children: (path) => settled(rows.index("parent").getAllKeys(path)),
          put: (path, entry) => void rows.put({ path, parent: parent(path), entry }),
          delete: (path) => void rows.delete(path),
        });
        return (await Promise.all([result, finished]))[0];
      }),
    create: (path) =>
      at(path, async () => {
        const content = randomName();
        const stream = await (await directory.getFileHandle(content, { create: true })).createWritable();
        // Safari writes a view's whole buffer, so each write gets a buffer of its own.
        const write = (bytes: Uint8Array) => at(path, () => stream.write(copy(bytes)));
        return { content, sink: { write, close: () => at(path, () => stream.close()) } };
      }),
    async open(content, path) {
      const file = await at(path, () => fileOf(content));
      let offset = 0;
      const read = async () =>
        offset < file.size ? new Uint8Array(await file.slice(offset, offset += READ_SIZE).arrayBuffer()) : null;
      return { read: () => at(path, read), close() {} };
    },
    // A file whose content is lost must stay removable. Reading it is what fails.
    size: (content) => fileOf(content).then((file) => file.size, () => 0),
    discard: (content) => directory.removeEntry(content).catch(() => {}),
  };
}

/** Frees the content that a closed tab left between two steps. */
async function sweep(database: Database, directory: StorageDirectory): Promise<void> {
  const rows = database.transaction(ENTRIES, "readonly").objectStore<{ entry: Entry<string> }>(ENTRIES);
  const used = new Set((await settled(rows.getAll())).map(({ entry }) => entry.kind === "file" && entry.content));
  for await (const id of directory.keys()) {
    if (used.has(id)) continue;
    try {
      const file = await (await directory.getFileHandle(id)).getFile();
      if (Date.now() - file.lastModified > ABANDONED_AFTER_MS) await directory.removeEntry(id);
    } catch {
      // Another tab is using it, or has removed it.
    }
  }
}

/**
 * A file system in the browser's private storage for this site, for pages and workers. Files, permissions, times and
 * symlinks survive a reload. Each name is a file system of its own, which tabs and workers may share.
 */
export async function opfsFileSystem(name: string = "default"): Promise<WorkspaceFileSystem> {
  if (!/^\w[\w .-]*$/.test(name)) {
    throw new P4Error("UsageError", `"${name}" cannot name an OPFS workspace. Use letters, digits, "_", "." and "-".`);
  }
  const { navigator, indexedDB, FileSystemFileHandle } = globalThis as unknown as StorageScope;
  if (!navigator?.storage?.getDirectory || !indexedDB || !FileSystemFileHandle?.prototype.createWritable) {
    throw new P4Error(
      "UsageError",
      "OPFS needs a current browser and a page served over HTTPS or from localhost. Use memoryFileSystem() here.",
    );
  }
  const { entryFileSystem } = await importEntries();
  try {
    const database = await openDatabase(indexedDB, name);
    const all = await (await navigator.storage.getDirectory()).getDirectoryHandle("p4wire", { create: true });
    const directory = await all.getDirectoryHandle(name, { create: true });
    await sweep(database, directory);
    return entryFileSystem(opfsStore(database, directory, name));
  } catch (thrown) {
    throw toP4Error(thrown, "FileError", `Cannot open the OPFS workspace "${name}"`);
  }
}
