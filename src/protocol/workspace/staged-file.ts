import { andThen, type Awaitable, isPending } from "../../awaitable.ts";
import { P4Error } from "../../errors.ts";
import { concat, copy, decodeLossless } from "../../wire/bytes.ts";
import { createMd5, type Hasher, md5Hex } from "../../files/digest.ts";
import { splitForks } from "../../files/apple.ts";
import type { FileSink, Permissions } from "../../files/file-system.ts";
import { chain, type Filter, stepFilter } from "../../files/filter.ts";
import { type ContentFormat, gunzipFilter, toWorkspace, uncompressed } from "../../files/translate.ts";
import { errorCode } from "../../files/whole-files.ts";
import { MAX_LINK_BYTES } from "./local-content.ts";
import { refusal, type Workspace } from "./workspace.ts";

/** Content from the server, written to a temporary file beside its target. The target changes only on `commit`. */
export class StagedFile {
  readonly path: string;
  readonly target: string;
  readonly format: ContentFormat;
  /** How many bytes have gone into the digest. For a compressed file, that is what it has expanded to. */
  hashed = 0;

  #workspace: Workspace;
  #permissions: Permissions;
  #sink: FileSink | undefined;
  #filter: Filter | undefined;
  #hasher: Hasher | undefined;
  #buffer: Uint8Array;
  #buffered = 0;
  #linkText: Uint8Array[] = [];

  private constructor(workspace: Workspace, target: string, format: ContentFormat, writable: boolean) {
    this.#permissions = { writable, executable: format.type.executable };
    this.#workspace = workspace;
    this.#buffer = workspace.borrowBuffer();
    this.path = workspace.temporaryNames.beside(target);
    this.target = target;
    this.format = format;
  }

  static async create(
    workspace: Workspace,
    target: string,
    format: ContentFormat,
    writable: boolean,
  ): Promise<StagedFile> {
    const file = new StagedFile(workspace, target, format, writable);
    if (format.type.kind !== "symlink") {
      const translate = await toWorkspace(uncompressed(format));
      // The server's digest of a compressed file covers what it expands to.
      const hash = () => stepFilter((bytes) => (file.#hash(bytes), bytes));
      file.#filter = format.type.gzipped ? chain(chain(await gunzipFilter(), hash()), translate) : translate;
      file.#sink = await file.#create(file.path);
    }
    workspace.temporaries.add(file);
    const [, appleDouble] = workspace.partsOf(file.path, format);
    if (appleDouble) file.#sink = splitForks(file.#sink!, await file.#create(appleDouble));
    return file;
  }

  /** Takes bytes as the server sends them. Synchronous whenever the file system is. */
  write(bytes: Uint8Array): Awaitable<void> {
    if (this.#buffered + bytes.length > this.#buffer.length) {
      return andThen(this.#flush(), () => bytes.length > this.#buffer.length ? this.#pass(bytes) : this.write(bytes));
    }
    this.#buffer.set(bytes, this.#buffered);
    this.#buffered += bytes.length;
  }

  /** Completes the temporary file, and returns the digest of its content in the server's form. */
  async finish(): Promise<string> {
    await this.#workspace.guard.entry(this.target);
    // Most files come in one piece, whose digest needs no hasher.
    const isWhole = !this.#hasher && !this.format.type.gzipped, rest = this.#buffer.subarray(0, this.#buffered);
    const digest = isWhole ? md5Hex(rest) : undefined;
    await (isWhole && rest.length > 0 ? this.#translate(rest) : this.#flush());
    if (this.#filter) await this.#store(this.#filter.end()[Symbol.iterator]());
    this.#workspace.returnBuffer(this.#buffer);
    if (this.format.type.kind === "symlink") await this.#makeLink();
    const sink = this.#sink;
    this.#sink = undefined;
    await sink?.close();
    return digest ?? this.#hasher?.hex() ?? md5Hex();
  }

  /** A symlink has no time of its own. */
  async setModified(seconds: number): Promise<void> {
    if (this.format.type.kind === "symlink") return;
    for (const part of this.#parts(this.path)) await this.#workspace.fileSystem.setModified(part, seconds);
  }

  /** Replaces the target, in one step for each of its parts. */
  async commit(): Promise<void> {
    const targets = this.#parts(this.target);
    for (const [i, part] of this.#parts(this.path).entries()) await this.#workspace.fileSystem.rename(part, targets[i]);
    this.#workspace.temporaries.delete(this);
    if (this.format.type.kind === "symlink") this.#workspace.guard.forget();
  }

  async discard(): Promise<void> {
    if (!this.#workspace.temporaries.delete(this)) return;
    const removals = this.#parts(this.path).map((part) => () => this.#workspace.fileSystem.remove(part));
    for (const step of [() => this.#sink?.close(), ...removals]) {
      try {
        await step();
      } catch { /* The failure that led here is the one to report. */ }
    }
  }

  #parts(path: string): string[] {
    return this.#workspace.partsOf(path, this.format);
  }

  #create(path: string): Promise<FileSink> {
    return this.#inDirectory(() => this.#workspace.fileSystem.create(path, this.#permissions));
  }

  #flush(): Awaitable<void> {
    const bytes = this.#buffer.subarray(0, this.#buffered);
    this.#buffered = 0;
    return bytes.length > 0 ? this.#pass(bytes) : undefined;
  }

  #hash(bytes: Uint8Array): void {
    (this.#hasher ??= createMd5()).update(bytes);
    this.hashed += bytes.length;
  }

  #pass(bytes: Uint8Array): Awaitable<void> {
    if (!this.#filter || !this.format.type.gzipped) this.#hash(bytes);
    return this.#translate(bytes);
  }

  #translate(bytes: Uint8Array): Awaitable<void> {
    if (this.#filter) return this.#store(this.#filter.push(bytes)[Symbol.iterator]());
    if (this.#sink) return this.#sink.write(bytes);
    if (bytes.length > MAX_LINK_BYTES) throw new P4Error("FileError", "The symlink's target is too long.");
    this.#linkText.push(copy(bytes));
  }

  #store(pieces: Iterator<Uint8Array>): Awaitable<void> {
    for (let next; !(next = pieces.next()).done;) {
      const pending = this.#sink!.write(next.value);
      if (isPending(pending)) return pending.then(() => this.#store(pieces));
    }
  }

  async #makeLink(): Promise<void> {
    const { names, guard, fileSystem } = this.#workspace, content = concat(this.#linkText);
    const destination = await names.decode(decodeLossless(content).split("\n")[0]);
    await guard.link(this.target, destination);
    try {
      await this.#inDirectory(() => fileSystem.makeLink(this.path, destination));
    } catch (thrown) {
      // Without the privilege to make symlinks, p4.exe keeps the target in a plain file.
      if (!this.format.windows || errorCode(thrown) !== "EPERM") throw thrown;
      this.#sink = await this.#create(this.path);
      await this.#sink.write(content);
    }
  }

  /** Most directories are there already, so one is made only when it turns out to be missing. */
  async #inDirectory<T>(make: () => Awaitable<T>): Promise<T> {
    try {
      return await make();
    } catch (thrown) {
      if (errorCode(thrown) === "ENOTDIR") throw refusal(`can't create directory for ${this.target}`, 5);
      if (errorCode(thrown) !== "ENOENT") throw thrown;
      await this.#workspace.fileSystem.makeDirectory(this.#workspace.paths.parent(this.path));
      return await make();
    }
  }
}
