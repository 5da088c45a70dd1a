// P4IGNORE: which files do `add`, `reconcile` and `clean` leave alone?
import { toP4Error } from "../errors.ts";
import { keyOf, match, parsePattern, type Pattern } from "../mapping/wildcard.ts";
import { decodeTextFile } from "../text/text-file.ts";
import { type Charset, encodingOfCharset } from "../text/charsets.ts";
import { loadEncoding } from "../text/encodings.ts";
import { encodeUtf8, hasEscapedBytes } from "../wire/bytes.ts";
import { type FileSystem, isCaseInsensitive } from "./file-system.ts";
import { isPassingFault } from "./passing-faults.ts";
import { type Paths, pathsFor } from "./paths.ts";
import { errorCode, readAll } from "./whole-files.ts";

export interface IgnoreSettings {
  readonly fileSystem: FileSystem;
  /** P4IGNORE: names to look for in every directory above a file, and paths of files that apply everywhere. */
  readonly ignoreFile: string | undefined;
  /** P4CONFIG. Files of this name are always ignored. */
  readonly configName?: string | undefined;
  /** Where a relative path in `ignoreFile` starts. Without it, such a path is skipped. */
  readonly cwd?: string | undefined;
  /** The code page of an ignore file that is not UTF-8. */
  readonly nameEncoding?: string | undefined;
  /** P4CHARSET and P4COMMANDCHARSET. A legacy one comes before `nameEncoding`. */
  readonly charset?: Charset | undefined;
  readonly commandCharset?: Charset | undefined;
  /** Whether files are deleted by the verdict. A damaged file, or one that cannot be looked for, is then a failure. */
  readonly strict?: boolean | undefined;
}

const TEMPORARY_FILES = [".../.p4wire-*.tmp", ".../%.p4wire-*.tmp"];

interface Rule {
  /** Whether the line starts with `!`. */
  readonly keeps: boolean;
  readonly pattern: Pattern;
}

/** The rules of one file, last line first. They see a path without its first `baseLength` characters. */
interface RuleFile {
  readonly baseLength: number;
  readonly rules: readonly Rule[];
}

/** The patterns, in a view's syntax, that a line without its `!` stands for. */
function patternsOf(line: string): string[] {
  const places = line[0] === "/"
    ? [line.slice(1)]
    : line[0] === "*"
    ? [line.replace(/^\*+/, "...")]
    : [line, `.../${line}`];
  // A name without a trailing slash can be a file or a directory.
  const endings = line.endsWith("/") ? ["..."] : line.endsWith("**") ? [""] : ["", "/..."];
  return places.flatMap((place) => endings.map((ending) => place.replaceAll("**", "...") + ending));
}

/** `p4` trims only spaces. A rule also holds without other blanks around it, unless a `clean` would delete by it. */
function readingsOf(raw: string, strict: boolean): string[] {
  const exact = raw.replace(/^ +|(?<! ) +$/g, ""), bare = raw.trim();
  return bare === exact || (strict && bare[0] === "!") ? [exact] : [exact, bare];
}

function parseRules(text: string, windows: boolean, foldCase: boolean, strict = false): Rule[] {
  return text.split("\n").reverse().flatMap((raw) => readingsOf(raw, strict)).flatMap((line) => {
    // `p4` gives no effect to a line with `...` or five stars.
    if (line === "" || line[0] === "#" || /\.{3}|\*{5}/.test(line)) return [];
    if (line.startsWith("\\#")) line = line.slice(1);
    // Windows gives names in Unicode, so the rule would never match, and `clean` would delete what it protects.
    if (windows && hasEscapedBytes(line)) {
      throw new Error(`the rule ${JSON.stringify(line)} is in a legacy code page. Save the file as UTF-8.`);
    }
    if (windows) line = line.replaceAll("\\", "/");
    const keeps = line[0] === "!";
    return patternsOf(keeps ? line.slice(1) : line).map((text) => ({ keeps, pattern: parsePattern(text, foldCase) }));
  });
}

/** Whether a pattern could match something inside a directory, whose key ends in a slash. */
function reachesInto({ text }: Pattern, directory: string, foldCase: boolean): boolean {
  // Up to its first `...`, a pattern goes down one directory with each slash.
  const dots = text.indexOf("...");
  const levels = (dots < 0 ? text : text.slice(0, dots + 3)).split("/");
  const depth = directory.split("/").length - 1;
  const head = levels.length > depth ? [...levels.slice(0, depth), ""] : levels;
  return match(parsePattern(head.join("/"), foldCase), directory) !== undefined;
}

/** The ignore rules of a workspace. An instance reads each ignore file once, so make a new one for each command. */
export class IgnoreRules {
  #fileSystem: FileSystem;
  #paths: Paths;
  #foldCase: boolean;
  #settings: IgnoreSettings;
  /** Bare names and absolute paths, strongest first. */
  #sources: string[];
  #builtIn: RuleFile;
  #everywhere = new Map<string, Promise<RuleFile[]>>();
  #nested = new Map<string, Promise<RuleFile[]>>();
  #byDirectory = new Map<string, Promise<RuleFile[]>>();

  constructor(settings: IgnoreSettings) {
    const { fileSystem, ignoreFile = "", configName, cwd } = this.#settings = settings;
    this.#fileSystem = fileSystem;
    const paths = this.#paths = pathsFor(fileSystem.style);
    const windows = fileSystem.style === "windows", foldCase = this.#foldCase = isCaseInsensitive(fileSystem);
    const entries = ignoreFile === "unset" ? [] : ignoreFile.replaceAll("\\", "/").split(windows ? ";" : /[;:]/);
    this.#sources = entries.map((entry) => entry.trim()).flatMap((entry) => {
      if (!entry.includes("/")) return entry || [];
      return cwd || paths.isAbsolute(entry) ? paths.resolve(cwd ?? "", entry) : [];
    });
    const always = [".../.p4root", ".../.p4root/...", ...TEMPORARY_FILES, ...configName ? [`.../${configName}`] : []];
    const rules = always.map((text) => ({ keeps: false, pattern: parsePattern(text, foldCase) }));
    this.#builtIn = { baseLength: 0, rules };
  }

  /** Whether the file at an absolute path is ignored. It need not exist. */
  ignoresFile(path: string): Promise<boolean> {
    return this.#ignores(path, false);
  }

  /** Whether a search can skip a directory: it is ignored, and no `!` line above it could keep something inside. */
  ignoresDirectory(path: string): Promise<boolean> {
    return this.#ignores(path, true);
  }

  async #ignores(given: string, isDirectory: boolean): Promise<boolean> {
    const path = this.#paths.resolve(given, given);
    const whole = keyOf((isDirectory ? this.#paths.join(path, "") : path).replaceAll("\\", "/"), this.#foldCase);
    for (const { baseLength, rules } of await this.#filesFor(this.#paths.parent(path))) {
      const key = whole.slice(baseLength);
      const decisive = rules.find(({ keeps, pattern }) =>
        isDirectory && keeps ? reachesInto(pattern, key, this.#foldCase) : match(pattern, key)
      );
      if (decisive) return !decisive.keeps;
    }
    return false;
  }

  /** Every file with a say about the entries of a directory, strongest first. */
  #filesFor(directory: string): Promise<RuleFile[]> {
    return remembered(this.#byDirectory, directory, async () => {
      const files = [this.#builtIn];
      for (const source of this.#sources) {
        const found = this.#paths.isAbsolute(source)
          ? remembered(this.#everywhere, source, () => this.#read(source, 0))
          : this.#filesNamed(source, directory);
        files.push(...await found);
      }
      return files;
    });
  }

  /** The files of one name in a directory and above it, nearest first. */
  #filesNamed(name: string, directory: string): Promise<RuleFile[]> {
    const path = this.#paths.join(directory, name), parent = this.#paths.parent(directory);
    return remembered(this.#nested, path, async () => [
      ...await this.#read(path, path.length - name.length),
      ...parent === directory ? [] : await this.#filesNamed(name, parent),
    ]);
  }

  async #read(path: string, baseLength: number): Promise<RuleFile[]> {
    let exists = false;
    try {
      const kind = (await this.#fileSystem.stat(path))?.kind;
      exists = kind === "file" || kind === "symlink";
      if (!exists) return [];
      const text = await this.#decode(
        decodeTextFile(await readAll(this.#fileSystem, path), path, this.#settings.strict),
      );
      const windows = this.#fileSystem.style === "windows";
      return [{ baseLength, rules: parseRules(text, windows, this.#foldCase, this.#settings.strict) }];
    } catch (thrown) {
      // A directory above the workspace may be closed to us. But to pass over a file that is there would let
      // `clean` delete what it protects.
      const code = errorCode(thrown) ?? "";
      if (code === "ENOENT" || code === "EISDIR") return [];
      const isClosed = this.#settings.strict ? code === "EACCES" || code === "EPERM" : !isPassingFault(thrown);
      if (!exists && isClosed) return [];
      const hint = exists ? "" : ' (to do without it, give ignoreFile a full path, or "unset")';
      throw toP4Error(thrown, "FileError", `Cannot read the ignore file ${path}${hint}`);
    }
  }

  /** A rule in a code page also holds for the name that it spells. Windows has no other names. */
  async #decode(text: string): Promise<string> {
    if (!hasEscapedBytes(text)) return text;
    const { charset, commandCharset, nameEncoding = "utf8" } = this.#settings;
    const legacy = encodingOfCharset(charset?.id ? commandCharset ?? charset : undefined);
    const codec = await loadEncoding(legacy ?? nameEncoding);
    return text.replace(/.+/g, (line) => {
      const decoded = codec.decode(encodeUtf8(line));
      if (decoded === line || hasEscapedBytes(decoded)) return line;
      return this.#fileSystem.style === "windows" ? decoded : `${line}\n${decoded}`;
    });
  }
}

function remembered<Value>(cache: Map<string, Value>, key: string, make: () => Value): Value {
  if (!cache.has(key)) cache.set(key, make());
  return cache.get(key)!;
}
