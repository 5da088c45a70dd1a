// The parts of OPFS and IndexedDB that p4wire uses. Naming TypeScript's DOM library instead would force its globals
// on every program that imports the source.

export interface StorageScope {
  navigator?: { storage?: { getDirectory?(): Promise<StorageDirectory> } };
  indexedDB?: { open(name: string, version: number): DatabaseRequest<Database> & { onupgradeneeded: () => void } };
  FileSystemFileHandle?: { prototype: Partial<StorageFile> };
}

export interface StorageDirectory {
  getDirectoryHandle(name: string, options: { create: boolean }): Promise<StorageDirectory>;
  getFileHandle(name: string, options?: { create: boolean }): Promise<StorageFile>;
  removeEntry(name: string): Promise<void>;
  keys(): AsyncIterable<string>;
}

interface StorageFile {
  getFile(): Promise<Blob & { lastModified: number }>;
  createWritable(): Promise<{ write(bytes: Uint8Array): Promise<void>; close(): Promise<void> }>;
}

export interface DatabaseRequest<T> {
  readonly result: T;
  readonly error: unknown;
  onsuccess: () => void;
  onerror: () => void;
}

export interface Database {
  createObjectStore(name: string, options: { keyPath: string }): { createIndex(name: string, keyPath: string): void };
  transaction(store: string, mode: "readonly" | "readwrite"): Transaction;
  close(): void;
  onversionchange: () => void;
}

interface Transaction {
  readonly error: unknown;
  objectStore<Row>(name: string): Rows<Row>;
  oncomplete: () => void;
  onabort: () => void;
}

interface Rows<Row> {
  get(key: string): DatabaseRequest<Row | undefined>;
  getAll(): DatabaseRequest<Row[]>;
  put(row: Row): unknown;
  delete(key: string): unknown;
  index(name: string): { getAllKeys(value: string): DatabaseRequest<string[]> };
}
