import { lazy } from "../../runtime/lazy.ts";
import type { Awaitable } from "../../awaitable.ts";
import { P4Error, reasonOf } from "../../errors.ts";
import { yieldIfDue } from "../../clock.ts";
import { appleDoubleOf } from "../../files/apple.ts";
import { pacedFileSystem } from "../../files/paced-file-system.ts";
import { charsetById } from "../../text/charsets.ts";
import { decodeUtf8 } from "../../wire/bytes.ts";
import type { RpcMessage } from "../../wire/rpc-message.ts";
import type { FileInfo, FileSystem } from "../../files/file-system.ts";
import { parseFileType } from "../../files/file-type.ts";
import type { IgnoreRules } from "../../files/ignore.ts";
import { type Paths, pathsFor } from "../../files/paths.ts";
import type { ContentFormat } from "../../files/translate.ts";
import { isPassingFault } from "../../files/passing-faults.ts";
import { type DiskShortcut, shortcutOf } from "../../platform/node/disk-shortcut.ts";
import type { Command } from "../command.ts";
import type { Request } from "../request.ts";
import { FileNames } from "./file-names.ts";
import { Guard } from "./guard.ts";
import { TemporaryNames } from "./temporary-names.ts";

const importIgnore = lazy(() => import("../../files/ignore.ts"));

/** These end the command. Any other failure concerns one file. */
const FATAL = new Set(["ProtocolError", "ConnectionError", "TimeoutError", "AbortError", "CallbackError"]);

/** The server sends 4 KiB at a time, and each write to a disk costs a system call. */
const BUFFER_BYTES = 256 * 1024;

/** A refusal that concerns one file, with the code that Perforce's client gives it. */
export function refusal(text: string, messageCode: number): P4Error {
  return Object.assign(new P4Error("FileError", text), { messageCode });
}

function messageCodeOf(thrown: unknown): number | undefined {
  return (thrown as { messageCode?: number } | undefined)?.messageCode;
}

/** Whether the server set a flag. Newer servers send `false` for one that is not. */
export function isSet(message: RpcMessage, name: string): boolean {
  return message.has(name) && message.text(name) !== "false";
}

/** Whether the server deletes and overwrites files by what it is told of them: `clean`, or `reconcile -w`. */
function isCleaning({ name, args }: Request): boolean {
  const hasFlag = args.some((arg) => /^-[a-zA-Z]*w/.test(typeof arg === "string" ? arg : decodeUtf8(arg)));
  return name === "clean" || (/^(reconcile|rec|status)$/.test(name) && hasFlag);
}

/**
 * The guard's verdict on a file that another thread has yet to write must hold until then, and any command could change
 * a symlink. So a command writes behind only while it is alone, and one that comes later waits for its files.
 */
const atWork = { count: 0, writer: undefined as Command | undefined };

/** One command's access to the workspace. */
export class Workspace {
  readonly command: Command;
  readonly fileSystem: FileSystem;
  readonly paths: Paths;
  readonly names: FileNames;
  readonly guard: Guard;
  readonly cleaning: boolean;
  /** Temporary files that have not been put in place, with what removes them. */
  readonly temporaries: Set<{ discard(): Promise<void> }> = new Set();
  readonly temporaryNames: TemporaryNames;
  readonly shortcut: DiskShortcut | undefined;

  readonly #spareBuffers: Uint8Array[] = [];
  #ignoreRules: IgnoreRules | undefined;
  #utf8Bom: number;
  #latestFormat: { typeCode: string | undefined; format: ContentFormat } | undefined;
  #halt: P4Error | undefined;

  constructor(command: Command) {
    this.command = command;
    const patience = this.tunable("sys.rename.max", 10) * this.tunable("sys.rename.wait", 1000);
    this.fileSystem = pacedFileSystem(command.settings.fileSystem, { pause: () => this.pause(), patience });
    this.shortcut = shortcutOf(command.settings.fileSystem);
    this.paths = pathsFor(this.fileSystem.style);
    this.temporaryNames = new TemporaryNames(this.fileSystem);
    this.names = new FileNames(command);
    this.guard = new Guard(command.settings);
    this.cleaning = isCleaning(command.request);
    this.#utf8Bom = this.tunable("filesys.utf8bom", 1);
    atWork.count++;
  }

  mayWriteBehind(): boolean {
    if (atWork.count === 1) atWork.writer = this.command;
    return atWork.count === 1;
  }

  tunable(name: string, byDefault: number): number {
    return Number(this.command.settings.tunable(name) ?? byDefault);
  }

  /** How a file of the given wire type looks here. The request may override the charset and the BOM. */
  formatOf(message: RpcMessage, typeCode: string | undefined): ContentFormat {
    if (message.has("utf8bom") || message.has("charset")) return this.#formatOf(message, typeCode);
    const latest = this.#latestFormat;
    if (latest && latest.typeCode === typeCode) return latest.format;
    return (this.#latestFormat = { typeCode, format: this.#formatOf(message, typeCode) }).format;
  }

  #formatOf(message: RpcMessage, typeCode: string | undefined): ContentFormat {
    const { command } = this, windows = this.fileSystem.style === "windows";
    const bom = message.number("utf8bom") ?? this.#utf8Bom;
    const charset = charsetById(message.number("charset") ?? -1) ?? command.charset;
    return {
      type: parseFileType(typeCode),
      charset,
      charsetIsGuessed: command.settings.charsetIsGuessed && charset === command.charset,
      utf8Bom: bom === 1 || (windows && bom !== 0),
      windows,
    };
  }

  /** The local files that make up a file of this format. */
  partsOf(path: string, format: ContentFormat): string[] {
    return format.type.kind === "apple" ? [path, appleDoubleOf(this.paths, path)] : [path];
  }

  /** Memory in which a file gathers its content. */
  borrowBuffer(): Uint8Array {
    return this.#spareBuffers.pop() ?? new Uint8Array(BUFFER_BYTES);
  }

  returnBuffer(buffer: Uint8Array): void {
    this.#spareBuffers.push(buffer);
  }

  async ignoreRules(): Promise<IgnoreRules> {
    return this.#ignoreRules ??= new (await importIgnore())
      .IgnoreRules({ ...this.command.settings, fileSystem: this.fileSystem, strict: this.cleaning });
  }

  /** Sets a file's permissions, and first its time if it is writable. A symlink has neither. */
  async setPermissions(path: string, perms: string, format: ContentFormat, modified?: number): Promise<void> {
    const executable = format.type.executable || perms.includes("x");
    for (const part of this.partsOf(path, format)) {
      const info = await this.fileSystem.stat(part);
      if (info ? info.kind !== "file" : part !== path) continue;
      if (modified && info?.writable) await this.fileSystem.setModified(part, modified);
      await this.fileSystem.setPermissions(part, { writable: perms.startsWith("rw"), executable });
    }
  }

  /** What a path leads to, past any symlink. */
  async statTarget(path: string): Promise<FileInfo | undefined> {
    try {
      return await this.fileSystem.stat(await this.fileSystem.realPath(path));
    } catch (thrown) {
      if (isPassingFault(thrown)) throw thrown;
      return undefined;
    }
  }

  /** Does one file's work. A failure is reported, and marks the handle so that the server does not record the work. */
  async attempt(path: string, handle: string | undefined, work: () => Awaitable<unknown>): Promise<boolean> {
    const pause = this.pause();
    if (pause) await pause;
    try {
      await work();
      return true;
    } catch (thrown) {
      this.fail(path, handle, thrown);
      return false;
    }
  }

  /** Looks at one file for a scan. A failure ends a `clean`, which must not act on an incomplete picture. */
  async examine(path: string, work: () => Awaitable<unknown>): Promise<void> {
    const pause = this.pause();
    if (pause) await pause;
    try {
      await work();
    } catch (thrown) {
      if (!this.cleaning) return this.fail(path, undefined, thrown);
      this.#rethrowFatal(thrown);
      const text = `The clean was stopped, so that no file is lost: ${this.#describe(path, thrown)}`;
      throw this.#halt = new P4Error("FileError", text, { cause: thrown });
    }
  }

  fail(path: string, handle: string | undefined, thrown: unknown): void {
    this.#rethrowFatal(thrown);
    if (handle !== undefined) this.command.failedHandles.add(handle);
    this.command.complain(this.#describe(path, thrown), messageCodeOf(thrown));
  }

  async dispose(): Promise<void> {
    await this.command.backlog?.written();
    if (atWork.writer === this.command) atWork.writer = undefined;
    atWork.count--;
    for (const temporary of this.temporaries) await temporary.discard();
    if (!this.command.results.delivery.stopped) await this.temporaryNames.clearLeftovers();
  }

  /** Gives a promise when other work is due a turn, and throws when the command has been stopped. */
  pause(): Promise<void> | undefined {
    const { stopped } = this.command.results.delivery;
    if (stopped) throw stopped;
    return (atWork.writer === this.command ? undefined : atWork.writer?.backlog?.written()) ?? yieldIfDue();
  }

  #rethrowFatal(thrown: unknown): void {
    const ending = this.command.results.delivery.stopped ?? this.#halt;
    if (ending) throw ending;
    if (thrown instanceof P4Error && FATAL.has(thrown._tag)) throw thrown;
  }

  #describe(path: string, thrown: unknown): string {
    const reason = reasonOf(thrown);
    return messageCodeOf(thrown) || reason.includes(path) ? reason : `${path} - ${reason}`;
  }
}
