import type { Awaitable } from "../../awaitable.ts";
import { P4Error, reasonOf } from "../../errors.ts";
import { charsetById } from "../../text/charsets.ts";
import type { RpcMessage } from "../../wire/rpc-message.ts";
import type { FileInfo, FileSystem } from "../../files/file-system.ts";
import { parseFileType } from "../../files/file-type.ts";
import type { IgnoreRules } from "../../files/ignore.ts";
import { type Paths, pathsFor } from "../../files/paths.ts";
import type { ContentFormat } from "../../files/translate.ts";
import { randomName } from "../../files/whole-files.ts";
import type { Command } from "../command.ts";
import { Guard } from "./guard.ts";

/** These end the command. Any other failure concerns one file. */
const FATAL = new Set(["ProtocolError", "ConnectionError", "TimeoutError", "AbortError", "CallbackError"]);

/** A refusal that concerns one file, with the code that Perforce's client gives it. */
export function refusal(text: string, messageCode: number): P4Error {
  return Object.assign(new P4Error("FileError", text), { messageCode });
}

/** Whether the server set a flag. Newer servers send `false` for one that is not. */
export function isSet(message: RpcMessage, name: string): boolean {
  return message.has(name) && message.text(name) !== "false";
}

/** One command's access to the workspace. */
export class Workspace {
  readonly command: Command;
  readonly fileSystem: FileSystem;
  readonly paths: Paths;
  readonly guard: Guard;
  /** Temporary files that have not been put in place, with what removes them. */
  readonly temporaries: Set<{ discard(): Promise<void> }> = new Set();
  /** Write buffers that no file is using. */
  readonly spareBuffers: Uint8Array[] = [];

  #ignoreRules: IgnoreRules | undefined;
  #tag = randomName().slice(0, 13);
  #temporaryCount = 0;

  constructor(command: Command) {
    this.command = command;
    this.fileSystem = command.settings.fileSystem;
    this.paths = pathsFor(this.fileSystem.style);
    this.guard = new Guard(command.settings);
  }

  /** How a file of the given wire type looks here. The request may override the charset and the BOM. */
  formatOf(message: RpcMessage, typeCode: string | undefined): ContentFormat {
    const windows = this.fileSystem.style === "windows";
    const bom = message.number("utf8bom") ?? 1;
    return {
      type: parseFileType(typeCode),
      charset: charsetById(message.number("charset") ?? -1) ?? this.command.charset,
      utf8Bom: bom === 1 || (windows && bom !== 0),
      windows,
    };
  }

  temporaryBeside(path: string): string {
    return this.paths.join(this.paths.parent(path), `.p4wire-${this.#tag}-${this.#temporaryCount++}.tmp`);
  }

  async ignoreRules(): Promise<IgnoreRules> {
    const { ignoreFile, configName, cwd } = this.command.settings;
    return this.#ignoreRules ??= new (await import("../../files/ignore.ts"))
      .IgnoreRules({ fileSystem: this.fileSystem, ignoreFile, configName, cwd });
  }

  /** Sets a file's permissions, and first its time if it is writable. A symlink has neither. */
  async setPermissions(path: string, perms: string, format: ContentFormat, modified?: number): Promise<void> {
    const info = await this.fileSystem.stat(path);
    if (info && info.kind !== "file") return;
    if (modified && info?.writable) await this.fileSystem.setModified(path, modified);
    const executable = format.type.executable || perms.includes("x");
    await this.fileSystem.setPermissions(path, { writable: perms.startsWith("rw"), executable });
  }

  /** What a path leads to, past any symlink. */
  async statTarget(path: string): Promise<FileInfo | undefined> {
    try {
      return await this.fileSystem.stat(await this.fileSystem.realPath(path));
    } catch {
      return undefined;
    }
  }

  /** Does one file's work. A failure is reported, and marks the handle so that the server does not record the work. */
  async attempt(path: string, handle: string | undefined, work: () => Awaitable<unknown>): Promise<boolean> {
    try {
      await work();
      return true;
    } catch (thrown) {
      this.fail(path, handle, thrown);
      return false;
    }
  }

  fail(path: string, handle: string | undefined, thrown: unknown): void {
    if (thrown instanceof P4Error && FATAL.has(thrown._tag)) throw thrown;
    if (handle !== undefined) this.command.failedHandles.add(handle);
    const reason = reasonOf(thrown), code = (thrown as { messageCode?: number } | undefined)?.messageCode;
    this.command.complain(code || reason.includes(path) ? reason : `${path} - ${reason}`, code);
  }

  async dispose(): Promise<void> {
    for (const temporary of this.temporaries) await temporary.discard();
  }
}
