// stores.ts for a bundle for a browser, which loads the code of each store at its first use. A page never has a disk,
// but Electron runs the same bundle with one.
import type { WorkspaceFileSystem } from "../files/file-system.ts";
import { diskTraits, noDiskError } from "../platform/disk-traits.ts";
import { hasSystem } from "../runtime/abilities.ts";
import { deferred } from "../runtime/deferred.ts";
import { lazy } from "../runtime/lazy.ts";
import { memoryTicketStore, type TicketStore } from "./ticket-store.ts";

const importMemory = lazy(() => import("../files/memory-file-system.ts"));
const importDisk = lazy(() => import("../platform/disk-file-system.ts"));
const importTicketFile = lazy(() => import("./ticket-file.ts"));

const FILE_METHODS = [
  "stat",
  "realPath",
  "readDirectory",
  "makeDirectory",
  "makeTemporaryDirectory",
  "removeDirectory",
  "remove",
  "rename",
  "open",
  "create",
  "readLink",
  "makeLink",
  "setPermissions",
  "setModified",
  "readFile",
  "readTextFile",
  "writeFile",
] as const;

export function memoryFileSystem(): WorkspaceFileSystem {
  return { style: "posix", ...deferred(FILE_METHODS, async () => (await importMemory()).memoryFileSystem()) };
}

let theDisk: WorkspaceFileSystem | undefined;

export function diskFileSystem(): WorkspaceFileSystem {
  if (!hasSystem()) throw noDiskError();
  return theDisk ??= {
    ...diskTraits(),
    ...deferred(FILE_METHODS, async () => (await importDisk()).diskBehind(theDisk!)),
  };
}

export function defaultTicketStore(path: string | undefined): TicketStore {
  if (!hasSystem()) return memoryTicketStore();
  return deferred(["list", "set", "delete"], async () => (await importTicketFile()).defaultTicketStore(path));
}
