// POSIX's rules for names, on top of a flat table of entries. The memory and OPFS file systems differ only in
// where they keep that table and the files' contents.
// Invariant: an entry's key is a real path, so each of its ancestors is the key of a directory.
import type { Awaitable } from "../awaitable.ts";
import { encodeUtf8 } from "../wire/bytes.ts";
import type { FileSink, FileSource, Permissions, WorkspaceFileSystem } from "./file-system.ts";
import { pathsFor } from "./paths.ts";
import { fileError, randomName, withShortcuts } from "./whole-files.ts";

export type Entry<Content> =
  & Permissions
  & { readonly modified: number }
  & (
    | { readonly kind: "directory" }
    | { readonly kind: "symlink"; readonly target: string }
    | { readonly kind: "file"; readonly content: Content }
  );

export interface EntryTable<Content> {
  get(path: string): Awaitable<Entry<Content> | undefined>;
  /** The paths of the entries directly in a directory. */
  children(path: string): Awaitable<string[]>;
  put(path: string, entry: Entry<Content>): void;
  delete(path: string): void;
}

export interface EntryStore<Content> {
  /** Runs work that awaits nothing but the table. Others see all of its changes or none. */
  transact<T>(mode: "readonly" | "readwrite", work: (table: EntryTable<Content>) => Promise<T>): Promise<T>;
  /** Starts new content. `path` is for error messages, here and below. */
  create(path: string): Awaitable<{ content: Content; sink: FileSink }>;
  open(content: Content, path: string): Awaitable<FileSource>;
  size(content: Content): Awaitable<number>;
  /** Frees content that no entry refers to. It never fails. */
  discard(content: Content): Awaitable<void>;
}

interface Place<Content> {
  readonly real: string;
  readonly entry: Entry<Content> | undefined;
}

const paths = pathsFor("posix");
const MOST_LINKS = 40;
const ALL_PERMISSIONS = { writable: true, executable: true };
const ROOT = { kind: "directory", modified: 0, ...ALL_PERMISSIONS } as const;
const REASONS = {
  EEXIST: "something is already there",
  EINVAL: "this is not a symlink",
  EISDIR: "this is a directory",
  ELOOP: "too many symlinks",
  ENOENT: "no such file or directory",
  ENOTDIR: "not a directory",
  ENOTEMPTY: "the directory is not empty",
};

function fail(code: keyof typeof REASONS, path: string): never {
  throw fileError(code, REASONS[code], path);
}

function now(): number {
  return Math.floor(Date.now() / 1000);
}

/** Finds where a path leads. Its directory must exist; its last name need not. */
async function locate<C>(table: EntryTable<C>, path: string, follow: boolean): Promise<Place<C>> {
  const direct = await table.get(path);
  if (direct && !(follow && direct.kind === "symlink")) return { real: path, entry: direct };
  const namesOf = (text: string) => text.split("/").filter(Boolean).reverse();
  const pending = namesOf(path);
  let place: Place<C> = { real: "/", entry: ROOT };
  for (let links = 0, name; (name = pending.pop());) {
    if (place.entry?.kind !== "directory") fail(place.entry ? "ENOTDIR" : "ENOENT", path);
    const real = paths.resolve(place.real, name);
    const entry = real === "/" ? ROOT : await table.get(real);
    if (entry?.kind === "symlink" && (follow || pending.length > 0)) {
      if (++links > MOST_LINKS) fail("ELOOP", path);
      if (paths.isAbsolute(entry.target)) place = { real: "/", entry: ROOT };
      pending.push(...namesOf(entry.target));
    } else {
      place = { real, entry };
    }
  }
  return place;
}

async function find<C>(table: EntryTable<C>, path: string, follow: boolean): Promise<[string, Entry<C>]> {
  const { real, entry } = await locate(table, path, follow);
  return entry ? [real, entry] : fail("ENOENT", path);
}

async function makeDirectories<C>(table: EntryTable<C>, path: string, isLast: boolean): Promise<void> {
  if (path === "/" || (await table.get(path))?.kind === "directory") return;
  await makeDirectories(table, paths.parent(path), false);
  const { real, entry } = await locate(table, path, false);
  if (!entry) return table.put(real, { ...ROOT, modified: now() });
  if ((await find(table, path, true))[1].kind !== "directory") fail(isLast ? "EEXIST" : "ENOTDIR", path);
}

export function entryFileSystem<Content>(store: EntryStore<Content>): WorkspaceFileSystem {
  type Work<T> = (table: EntryTable<Content>) => Promise<T>;
  const read = <T>(work: Work<T>) => store.transact("readonly", work);
  const change = <T>(work: Work<T>) => store.transact("readwrite", work);
  const makeDirectory = (path: string) => change((table) => makeDirectories(table, paths.resolve("/", path), true));

  const add = (path: string, entry: Entry<Content>) =>
    change(async (table) => {
      const place = await locate(table, path, false);
      if (place.entry) fail("EEXIST", path);
      table.put(place.real, entry);
    });

  const update = (path: string, fields: Permissions | { modified: number }) =>
    change(async (table) => {
      const [real, entry] = await find(table, path, true);
      if (real !== "/") table.put(real, { ...entry, ...fields });
    });

  /** Content goes only after the change that drops its entry is safe. */
  async function drop(work: Work<Entry<Content> | undefined>): Promise<void> {
    const dropped = await change(work);
    if (dropped?.kind === "file") await store.discard(dropped.content);
  }

  return withShortcuts({
    style: "posix",
    makeDirectory,
    async stat(path) {
      const entry = await read((table) =>
        locate(table, path, false).then((place) => place.entry, (thrown) => {
          if (thrown?.code !== "ENOENT" && thrown?.code !== "ENOTDIR") throw thrown;
        })
      );
      if (!entry) return undefined;
      const { kind, modified, writable, executable } = entry;
      const size = entry.kind === "file"
        ? await store.size(entry.content)
        : encodeUtf8(entry.kind === "symlink" ? entry.target : "").length;
      return { kind, size, modified, writable, executable };
    },
    realPath: (path) => read(async (table) => (await find(table, path, true))[0]),
    readDirectory: (path) =>
      read(async (table) => {
        const [real, entry] = await find(table, path, true);
        if (entry.kind !== "directory") fail("ENOTDIR", path);
        return (await table.children(real)).map((child) => paths.name(child));
      }),
    async makeTemporaryDirectory(prefix) {
      const path = `/tmp/${prefix}${randomName()}`;
      await makeDirectory(path);
      return path;
    },
    removeDirectory: (path) =>
      change(async (table) => {
        const [real, entry] = await find(table, path, false);
        if (entry.kind !== "directory") fail("ENOTDIR", path);
        if ((await table.children(real)).length > 0) fail("ENOTEMPTY", path);
        table.delete(real);
      }),
    remove: (path) =>
      drop(async (table) => {
        const [real, entry] = await find(table, path, false);
        if (entry.kind === "directory") fail("EISDIR", path);
        table.delete(real);
        return entry;
      }),
    rename: (from, to) =>
      drop(async (table) => {
        const [real, entry] = await find(table, from, false);
        const target = await locate(table, to, false);
        if (entry.kind === "directory") fail("EISDIR", from);
        if (target.entry?.kind === "directory") fail("EISDIR", to);
        if (target.real === real) return undefined;
        table.put(target.real, entry);
        table.delete(real);
        return target.entry;
      }),
    async open(path) {
      const [, entry] = await read((table) => find(table, path, true));
      return entry.kind === "file" ? store.open(entry.content, path) : fail("EISDIR", path);
    },
    async create(path, { writable, executable }) {
      const { content, sink } = await store.create(path);
      try {
        await add(path, { kind: "file", content, modified: now(), writable, executable });
        return sink;
      } catch (thrown) {
        await sink.close();
        await store.discard(content);
        throw thrown;
      }
    },
    async readLink(path) {
      const [, entry] = await read((table) => find(table, path, false));
      return entry.kind === "symlink" ? entry.target : fail("EINVAL", path);
    },
    makeLink: (path, target) => add(path, { kind: "symlink", target, modified: now(), ...ALL_PERMISSIONS }),
    setPermissions: (path, { writable, executable }) => update(path, { writable, executable }),
    setModified: (path, seconds) => update(path, { modified: Math.floor(seconds) }),
  });
}
