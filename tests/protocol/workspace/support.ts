import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { type P4, P4Error, type P4Options, type WorkspaceFileSystem } from "../../../mod.ts";
import type { Session } from "../../support/session.ts";

export type Files = Record<string, string | Uint8Array>;

/** The bytes that a string's characters number, for content that is not UTF-8. */
export const bytes = (text: string) => Uint8Array.from(text, (character) => character.charCodeAt(0));
export const md5 = (content: string | Uint8Array) => createHash("md5").update(content).digest("hex").toUpperCase();
export const lines = (...words: string[]) => words.map((word) => `${word}\n`).join("");

/** Everything below a directory, with a character for each byte. A symlink is `-> target`, an empty directory `/`. */
export async function tree(fileSystem: WorkspaceFileSystem, root: string): Promise<Record<string, string>> {
  const found: Record<string, string> = {};
  for (const name of await fileSystem.readDirectory(root)) {
    const path = `${root}/${name}`, { kind } = (await fileSystem.stat(path))!;
    if (kind === "symlink") found[name] = `-> ${await fileSystem.readLink(path)}`;
    else if (kind === "file") {
      found[name] = Array.from(await fileSystem.readFile(path), (b) => String.fromCharCode(b)).join("");
    } else {
      const below = Object.entries(await tree(fileSystem, path));
      if (below.length === 0) found[name] = "/";
      for (const [inner, content] of below) found[`${name}/${inner}`] = content;
    }
  }
  return found;
}

/** Saves the client that `p4` names, with `cwd` as its root, and gives shortcuts for its files. */
export async function workspaceOf(p4: P4, spec: object = {}) {
  const { fileSystem, cwd: root } = p4;
  const configure = async (changes: object) => void await p4.saveClient({ ...await p4.fetchClient(), ...changes });
  await fileSystem.makeDirectory(root);
  await configure({ Root: root, ...spec });

  async function write(files: Files) {
    for (const [name, content] of Object.entries(files)) await fileSystem.writeFile(`${root}/${name}`, content);
  }

  /** Writes as someone would who has not opened the files. */
  async function overwrite(files: Files) {
    for (const name of Object.keys(files)) {
      await fileSystem.setPermissions(`${root}/${name}`, { writable: true, executable: false });
    }
    await write(files);
  }

  const submit = () => p4.runSubmit("-d", "work");
  return {
    p4,
    fileSystem,
    configure,
    write,
    overwrite,
    submit,
    async add(files: Files, type?: string) {
      await write(files);
      await p4.runAdd(type ? ["-t", type] : [], Object.keys(files));
      await submit();
    },
    async edit(files: Files) {
      await p4.runEdit(Object.keys(files));
      await write(files);
    },
    async change(files: Files) {
      await this.edit(files);
      await submit();
    },
    tree: () => tree(fileSystem, root),
    /** Such as `r`, `rw` or `rx`. */
    async mode(name: string) {
      const { writable, executable } = (await fileSystem.stat(`${root}/${name}`))!;
      return `r${writable ? "w" : ""}${executable ? "x" : ""}`;
    },
    opened: async () => byName(await p4.runOpened(), "action"),
    have: async () => byName(await p4.with({ exceptionLevel: 1 }).runHave(), "haveRev"),
    depot: async (field: string) => byName(await p4.runFstat("-Ol", "//..."), field),
  };
}

export async function workspace(t: Session, name = "ws", spec: object = {}, settings: P4Options = {}) {
  return workspaceOf(await t.connect({ client: name, cwd: `/${name}`, ...settings }), spec);
}

/** One field of each record, under the file's name in the depot. */
export function byName(records, field: string): Record<string, string> {
  const files = records.filter((record) => record.depotFile);
  return Object.fromEntries(files.map((record) => [record.depotFile.replace("//depot/", ""), record[field]]));
}

/** Expects a command that ran to its end, and reported this error. */
export function refused(call: Promise<unknown>, pattern: RegExp): Promise<void> {
  return assert.rejects(call, (error) => {
    assert.ok(error instanceof P4Error && error._tag === "CommandError", error);
    assert.match(error.errors.join("\n"), pattern);
    return true;
  });
}

/** Expects a clean that gave up, for this reason. */
export function stopped(call: Promise<unknown>, reason: RegExp): Promise<void> {
  return assert.rejects(call, { _tag: "FileError", message: new RegExp(`The clean was stopped.*${reason.source}`) });
}

export const diskFull = () => Object.assign(new Error("ENOSPC: no space left on device"), { code: "ENOSPC" });

/** The same files, but one operation finds the disk full. */
export function failing(fileSystem: WorkspaceFileSystem, operation: string, when = (..._: string[]) => true) {
  const replacement = (...args) => when(...args) ? Promise.reject(diskFull()) : fileSystem[operation](...args);
  return { ...fileSystem, [operation]: replacement };
}
