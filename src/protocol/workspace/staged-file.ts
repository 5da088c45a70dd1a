import { andThen, type Awaitable, isPending } from "../../awaitable.ts";
import { P4Error } from "../../errors.ts";
import { concat, copy, decodeLossless } from "../../wire/bytes.ts";
import { createMd5, type Hasher } from "../../files/digest.ts";
import type { FileSink } from "../../files/file-system.ts";
import { chain, type Filter, stepFilter } from "../../files/filter.ts";
import { type ContentFormat, gunzipFilter, toWorkspace, uncompressed } from "../../files/translate.ts";
import { errorCode } from "../../files/whole-files.ts";
import { refusal, type Workspace } from "./workspace.ts";

/** The server sends 4 KiB at a time, and each write to a disk costs a system call. */
const BUFFER_BYTES = 256 * 1024;
const MAX_LINK_BYTES = 32 * 1024;

/** Content from the server, written to a temporary file beside its target. The target changes only on `commit`. */
export class StagedFile {
  readonly path: string;
  readonly target: string;
  readonly format: ContentFormat;

  #workspace: Workspace;
  #sink: FileSink | undefined;
  #filter: Filter | undefined;
  #hasher: Hasher = createMd5();
  #buffer: Uint8Array;
  #buffered = 0;
  #linkText: Uint8Array[] = [];

  private constructor(workspace: Workspace, target: string, format: ContentFormat) {
    this.#workspace = workspace;
    this.#buffer = workspace.spareBuffers.pop() ?? new Uint8Array(BUFFER_BYTES);
    this.path = workspace.temporaryBeside(target);
    this.target = target;
    this.format = format;
  }

  static async create(
    workspace: Workspace,
    target: string,
    format: ContentFormat,
    writable: boolean,
  ): Promise<StagedFile> {
    const file = new StagedFile(workspace, target, format);
    if (format.type.kind !== "symlink") {
      const translate = await toWorkspace(uncompressed(format));
      // The server's digest of a compressed file covers what it expands to.
      const hash = () => stepFilter((bytes) => (file.#hasher.update(bytes), bytes));
      file.#filter = format.type.gzipped ? chain(chain(await gunzipFilter(), hash()), translate) : translate;
      const permissions = { writable, executable: format.type.executable };
      file.#sink = await file.#inDirectory(() => workspace.fileSystem.create(file.path, permissions));
    }
    workspace.temporaries.add(file);
    return file;
  }

  /** Takes bytes as the server sends them. Synchronous whenever the file system is. */
  write(bytes: Uint8Array): Awaitable<void> {
    if (this.#buffered + bytes.length > BUFFER_BYTES) {
      return andThen(this.#flush(), () => bytes.length > BUFFER_BYTES ? this.#pass(bytes) : this.write(bytes));
    }
    this.#buffer.set(bytes, this.#buffered);
    this.#buffered += bytes.length;
  }

  /** Completes the temporary file, and returns the digest of its content in the server's form. */
  async finish(): Promise<string> {
    await this.#workspace.guard.entry(this.target);
    await this.#flush();
    if (this.#filter) await this.#store(this.#filter.end()[Symbol.iterator]());
    this.#workspace.spareBuffers.push(this.#buffer);
    if (this.format.type.kind === "symlink") await this.#makeLink();
    const sink = this.#sink;
    this.#sink = undefined;
    await sink?.close();
    return this.#hasher.hex();
  }

  /** Replaces the target, in one step. */
  async commit(): Promise<void> {
    await this.#workspace.fileSystem.rename(this.path, this.target);
    this.#workspace.temporaries.delete(this);
    if (this.format.type.kind === "symlink") this.#workspace.guard.forget();
  }

  async discard(): Promise<void> {
    if (!this.#workspace.temporaries.delete(this)) return;
    for (const step of [() => this.#sink?.close(), () => this.#workspace.fileSystem.remove(this.path)]) {
      try {
        await step();
      } catch { /* The failure that led here is the one to report. */ }
    }
  }

  #flush(): Awaitable<void> {
    const bytes = this.#buffer.subarray(0, this.#buffered);
    this.#buffered = 0;
    return bytes.length > 0 ? this.#pass(bytes) : undefined;
  }

  #pass(bytes: Uint8Array): Awaitable<void> {
    if (!this.#filter || !this.format.type.gzipped) this.#hasher.update(bytes);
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
    const [destination] = decodeLossless(concat(this.#linkText)).split("\n");
    await this.#workspace.guard.link(this.target, destination);
    await this.#inDirectory(() => this.#workspace.fileSystem.makeLink(this.path, destination));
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
