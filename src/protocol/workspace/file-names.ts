// A file's name in three forms: the server's bytes, text, and the local path. Often all three are the same.
// - A server that is not in Unicode mode has the bytes that its clients use, on Windows those of the ANSI code page.
// - Where local names are bytes, `p4` spells the names of a Unicode server in P4CHARSET.
import { lazy } from "../../runtime/lazy.ts";
import { P4Error } from "../../errors.ts";
import type { FileSystem } from "../../files/file-system.ts";
import { type Paths, pathsFor } from "../../files/paths.ts";
import { errorCode } from "../../files/whole-files.ts";
import { loadEncoding, type TextCodec, UTF8 } from "../../text/encodings.ts";
import { concat, copy, decodeLossless, encodeUtf8, hasEscapedBytes } from "../../wire/bytes.ts";
import type { Command } from "../command.ts";

const importTranscode = lazy(() => import("../../files/transcode.ts"));

const GOES_UP = /(^|\/)\.\.(\/|$)/;
const KEEP_UTF8 = 'If your names are UTF-8, set nameEncoding to "utf8".';

export function isAscii(name: string): boolean {
  return !/[\u0080-\uffff]/.test(name);
}

function untranslatable(name: string, encoding: string, advice: string): P4Error {
  return new P4Error("FileError", `The name ${name} cannot be translated to or from ${encoding}. ${advice}`);
}

/** The legacy charset in which `p4` would spell local names. */
function legacyCharsetOf({ settings, charset }: Command): string | undefined {
  if (charset.id === 0 || !settings.fileSystem.byteNames) return undefined;
  const { name } = settings.commandCharset ?? (/^utf(16|32)/.test(charset.name) ? settings.localeCharset : charset);
  return name === "none" || name.startsWith("utf") ? undefined : name;
}

async function transcode(direction: "encodeCharset" | "decodeCharset", charset: string, name: string) {
  const filter = await (await importTranscode())[direction](charset);
  try {
    const pieces = [...Array.from(filter.push(encodeUtf8(name)), copy), ...Array.from(filter.end(), copy)];
    return decodeLossless(concat(pieces));
  } catch {
    return undefined;
  }
}

export class FileNames {
  #fileSystem: FileSystem;
  #paths: Paths;
  #cwd: string;
  #unicode: boolean;
  #encoding: string;
  #codec: Promise<TextCodec> | undefined;
  #legacyCharset: string | undefined;
  #hidesNames = new Map<string, boolean>();

  constructor(command: Command) {
    const { fileSystem, cwd, nameEncoding } = command.settings;
    this.#fileSystem = fileSystem;
    this.#paths = pathsFor(fileSystem.style);
    this.#cwd = cwd;
    this.#unicode = command.charset.id !== 0;
    this.#encoding = this.#unicode ? "utf8" : nameEncoding;
    this.#legacyCharset = legacyCharsetOf(command);
  }

  /** The text of what the server has sent. */
  async decode(sent: string): Promise<string> {
    const codec = isAscii(sent) ? UTF8 : await (this.#codec ??= loadEncoding(this.#encoding));
    if (codec === UTF8) return sent;
    const text = codec.decode(encodeUtf8(sent));
    // Bytes that the encoding lacks stay as they are, unless they would spell another file's name.
    const canKeepBytes = this.#fileSystem.style === "posix" && decodeLossless(encodeUtf8(text)) === text;
    if (canKeepBytes || !hasEscapedBytes(text)) return text;
    throw untranslatable(sent, this.#encoding, "Set nameEncoding to the encoding of the server's names.");
  }

  /** Text as it goes to the server. */
  async encode(text: string): Promise<string> {
    const codec = isAscii(text) ? UTF8 : await (this.#codec ??= loadEncoding(this.#encoding));
    if (codec === UTF8) return text;
    try {
      const bytes = codec.encode(text);
      // Bytes that mean something in the encoding would come back as another file's name.
      if (!hasEscapedBytes(text) || codec.decode(bytes) === text) return decodeLossless(bytes);
    } catch {
      // The encoding lacks a character.
    }
    throw untranslatable(text, this.#encoding, "Rename the file, or set nameEncoding.");
  }

  /** The absolute path of a file that the server names. */
  toLocal(sent: string): string | Promise<string> {
    // The server means the drive's root, where Windows would read its current directory.
    if (this.#fileSystem.style === "windows" && /^[a-z]:$/i.test(sent)) return `${sent}\\`;
    if (isAscii(sent) && !GOES_UP.test(sent)) return this.#paths.resolve(this.#cwd, sent);
    return this.decode(sent).then((text) => this.#locate(text));
  }

  /**
   * The text of a path that was found in a directory. Beside a legacy charset, a name that is valid UTF-8 is taken as
   * that, since P4Python writes it so. It could also be meant in the charset, so `certain` refuses it.
   */
  async textOf(path: string, certain: boolean): Promise<string> {
    if (!this.#unicode || isAscii(path)) return path;
    const charset = this.#legacyCharset, names: string[] = [];
    for (const name of path.split("/")) {
      const legacy = charset && await transcode("decodeCharset", charset, name);
      const text = hasEscapedBytes(name) ? legacy : name;
      if (text === undefined) throw untranslatable(path, charset ?? "utf8", "Rename the file, or set charset.");
      if (certain && legacy !== undefined && legacy !== text) {
        throw new P4Error("FileError", `The name ${path} could be UTF-8 or ${charset}. ${KEEP_UTF8}`);
      }
      names.push(text);
    }
    return names.join("/");
  }

  /** Refuses to take a file for missing when it is there under the UTF-8 reading of its name. */
  async checkMissing(sent: string): Promise<void> {
    if (hasEscapedBytes(sent) || await this.decode(sent) === sent) return;
    if (!await this.#fileSystem.stat(this.#paths.resolve(this.#cwd, sent))) return;
    throw new P4Error("FileError", `The server has the name ${sent} in UTF-8, not in ${this.#encoding}. ${KEEP_UTF8}`);
  }

  /** Follows a path name by name. Except on Windows, `..` goes up from a symlink's target. */
  async #locate(text: string): Promise<string> {
    const paths = this.#paths, fileSystem = this.#fileSystem;
    if (fileSystem.style === "windows") return paths.resolve(this.#cwd, text);
    let path = paths.isAbsolute(text) ? "/" : this.#cwd;
    for (const name of text.split("/")) {
      if (name === ".." && (await fileSystem.stat(path))?.kind === "symlink") path = await fileSystem.realPath(path);
      path = paths.resolve(path, this.#legacyCharset && !isAscii(name) ? await this.#spell(path, name) : name);
    }
    return path;
  }

  /** How a directory spells a name: in the legacy charset, unless it has the name only in UTF-8. */
  async #spell(directory: string, name: string): Promise<string> {
    const has = (spelling: string) => this.#fileSystem.stat(this.#paths.join(directory, spelling));
    const legacy = await transcode("encodeCharset", this.#legacyCharset!, name);
    try {
      if (legacy !== undefined && await has(legacy)) return legacy;
    } catch (thrown) {
      // Deno can only use UTF-8. That will do, unless the file may be there under a name that Deno cannot tell.
      if (errorCode(thrown) !== "EILSEQ" || !await has(name) && await this.#mayHideNames(directory)) throw thrown;
      return name;
    }
    if (await has(name)) return name;
    if (legacy === undefined) throw untranslatable(name, this.#legacyCharset!, KEEP_UTF8);
    return legacy;
  }

  async #mayHideNames(directory: string): Promise<boolean> {
    if (!this.#hidesNames.has(directory)) {
      const names = await this.#fileSystem.stat(directory) ? await this.#fileSystem.readDirectory(directory) : [];
      this.#hidesNames.set(directory, names.some((name) => name.includes("\ufffd")));
    }
    return this.#hidesNames.get(directory)!;
  }
}
