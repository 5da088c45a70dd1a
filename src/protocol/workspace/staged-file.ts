import { andThen, type Awaitable, catching, inOrder, isPending } from "../../awaitable.ts";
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

/**
 * Content from the server, written to a temporary file beside its target. The target changes only on `commit`.
 * Its steps are synchronous wherever the file system is: for a small file, promises would cost more than the disk.
 */
export class StagedFile {
  readonly path: string;
  readonly target: string;
  readonly format: ContentFormat;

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
    this.path = workspace.temporaryBeside(target);
    this.target = target;
    this.format = format;
  }

  static create(workspace: Workspace, target: string, format: ContentFormat, writable: boolean): Awaitable<StagedFile> {
    const file = new StagedFile(workspace, target, format, writable);
    if (format.type.kind === "symlink") return workspace.temporaries.add(file), file;
    return andThen(format.type.gzipped ? file.#expandingFilter() : toWorkspace(format), (filter) => file.#open(filter));
  }

  /** Takes bytes as the server sends them. */
  write(bytes: Uint8Array): Awaitable<void> {
    if (this.#buffered + bytes.length > this.#buffer.length) {
      return andThen(this.#flush(), () => bytes.length > this.#buffer.length ? this.#pass(bytes) : this.write(bytes));
    }
    this.#buffer.set(bytes, this.#buffered);
    this.#buffered += bytes.length;
  }

  /** Completes the temporary file, and returns the digest of its content in the server's form. */
  finish(): Awaitable<string> {
    let digest: string | undefined;
    const finished = inOrder([
      () => this.#workspace.guard.entry(this.target),
      () => {
        if (this.#hasher || this.format.type.gzipped || this.#buffered === 0) return this.#flush();
        // Most files come in one piece, whose digest needs no hasher.
        const whole = this.#buffer.subarray(0, this.#buffered);
        digest = md5Hex(whole);
        return this.#translate(whole);
      },
      () => this.#filter && this.#store(this.#filter.end()[Symbol.iterator]()),
      () => this.format.type.kind === "symlink" ? this.#makeLink().then(() => this.#close()) : this.#close(),
    ]);
    return andThen(finished, () => digest ?? this.#hasher?.hex() ?? md5Hex());
  }

  /** A symlink has no time of its own. */
  setModified(seconds: number): Awaitable<void> {
    if (this.format.type.kind === "symlink") return;
    return inOrder(this.#parts(this.path).map((part) => () => this.#workspace.fileSystem.setModified(part, seconds)));
  }

  /** Replaces the target, in one step for each of its parts. */
  commit(): Awaitable<void> {
    const { fileSystem, temporaries, guard } = this.#workspace, { kind } = this.format.type;
    return andThen(kind === "apple" ? this.#renameParts() : fileSystem.rename(this.path, this.target), () => {
      temporaries.delete(this);
      if (kind === "symlink") guard.forget();
    });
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

  /** The server's digest of a compressed file covers what it expands to. */
  #expandingFilter(): Awaitable<Filter | undefined> {
    const hash = stepFilter((bytes) => (this.#hash(bytes), bytes));
    return andThen(
      toWorkspace(uncompressed(this.format)),
      (translate) => andThen(gunzipFilter(), (gunzip) => chain(chain(gunzip, hash), translate)),
    );
  }

  #open(filter: Filter | undefined): Awaitable<this> {
    this.#filter = filter;
    return andThen(this.#create(this.path), (sink) => {
      this.#sink = sink;
      this.#workspace.temporaries.add(this);
      return this.format.type.kind === "apple" ? this.#openAppleDouble(sink) : this;
    });
  }

  async #openAppleDouble(data: FileSink): Promise<this> {
    this.#sink = splitForks(data, await this.#create(this.#parts(this.path)[1]));
    return this;
  }

  #close(): Awaitable<void> {
    const sink = this.#sink;
    this.#sink = undefined;
    this.#workspace.returnBuffer(this.#buffer);
    return sink?.close();
  }

  async #renameParts(): Promise<void> {
    const targets = this.#parts(this.target);
    for (const [i, part] of this.#parts(this.path).entries()) await this.#workspace.fileSystem.rename(part, targets[i]);
  }

  #parts(path: string): string[] {
    return this.#workspace.partsOf(path, this.format);
  }

  #create(path: string): Awaitable<FileSink> {
    return this.#inDirectory(() => this.#workspace.fileSystem.create(path, this.#permissions));
  }

  #flush(): Awaitable<void> {
    const bytes = this.#buffer.subarray(0, this.#buffered);
    this.#buffered = 0;
    return bytes.length > 0 ? this.#pass(bytes) : undefined;
  }

  #hash(bytes: Uint8Array): void {
    (this.#hasher ??= createMd5()).update(bytes);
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
  #inDirectory<T>(make: () => Awaitable<T>): Awaitable<T> {
    return catching(make, (thrown) => {
      if (errorCode(thrown) === "ENOTDIR") throw refusal(`can't create directory for ${this.target}`, 5);
      if (errorCode(thrown) !== "ENOENT") throw thrown;
      return andThen(this.#workspace.fileSystem.makeDirectory(this.#workspace.paths.parent(this.path)), make);
    });
  }
}
