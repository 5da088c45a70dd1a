// Code that is loaded on first use. A runtime remembers a failed import for the life of the process, so none is begun
// while the process is short of file descriptors.
import { P4Error, toP4Error } from "../errors.ts";
import { builtin, hasSystem, isWindows } from "./abilities.ts";
import { canRead } from "./permissions.ts";

/** An import reads several files at once, and a new thread takes about a dozen descriptors. */
const DESCRIPTORS_NEEDED = 16;
const ALWAYS_THERE = "/dev/null";

/** Throws while the process is short of file descriptors. */
export function checkDescriptors(): void {
  if (!hasSystem() || isWindows() || !canRead(ALWAYS_THERE)) return;
  const fs = builtin("fs"), opened: number[] = [];
  try {
    while (opened.length < DESCRIPTORS_NEEDED) opened.push(fs.openSync(ALWAYS_THERE, "r"));
  } catch (cause) {
    const { code } = cause as { code?: string };
    if (code !== "EMFILE" && code !== "ENFILE") return;
    throw new P4Error("FileError", `Too many files are open to load more of p4wire (${code}). Try again.`, { cause });
  } finally {
    for (const descriptor of opened) fs.closeSync(descriptor);
  }
}

/** Wraps a function that imports a module. Every import on demand goes through here. */
/* @__NO_SIDE_EFFECTS__ */
export function lazy<Module>(load: () => Promise<Module>): () => Promise<Module> {
  // The module is kept, and not its promise, which in workerd would end with its request.
  let loaded: Module | undefined;
  return async () => {
    if (loaded) return loaded;
    checkDescriptors();
    return loaded = await load().catch((thrown) => {
      throw toP4Error(thrown, "FileError", "Cannot load a part of p4wire");
    });
  };
}
