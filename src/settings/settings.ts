import { DEFAULT_PORT } from "../transport/port.ts";
import { P4Error } from "../errors.ts";
import { hasSystem, isWindows } from "../runtime/abilities.ts";
import { currentDirectory, enteredDirectory, hostName, hostPaths, userName } from "../platform/host.ts";
import { ansiCharset, ansiEncoding, reinterpretIn } from "./code-page.ts";
import { CLIENT_LEVEL, type CommandSettings } from "./command-settings.ts";
import { type Environment, loadEnvironment } from "./environment.ts";
import { setVariable } from "./set-variable.ts";
import { defaultTicketStore, diskFileSystem, memoryFileSystem } from "./stores.ts";
import type { TicketStore } from "./ticket-store.ts";
import { type Charset, findCharset, localeCharset } from "../text/charsets.ts";
import type { FileSystem } from "../files/file-system.ts";
import { pathsFor } from "../files/paths.ts";
import type { Given, P4Attributes } from "./options.ts";

const NO_VARIABLES = Object.freeze({});

/** What a client finds around it, looked up once and shared with its views. */
class Surroundings {
  readonly directory = currentDirectory() ?? "/";
  readonly entered = enteredDirectory() ?? "/";
  /** What `setEnv` was given, and would not find again. */
  readonly held = new Map<string, string>();
  readonly host = hostName() ?? "nohost";
  readonly user = userName() ?? "nouser";
  #fileSystem: FileSystem | undefined;
  #stores = new Map<string, TicketStore>();

  get fileSystem(): FileSystem {
    return this.#fileSystem ??= hasSystem() ? diskFileSystem() : memoryFileSystem();
  }

  store(purpose: "tickets" | "trust", path: string): TicketStore {
    const key = `${purpose} ${path}`;
    if (!this.#stores.has(key)) this.#stores.set(key, defaultTicketStore(path));
    return this.#stores.get(key)!;
  }

  isDisk(fileSystem: FileSystem | undefined): boolean {
    return hasSystem() && (fileSystem === undefined || fileSystem === diskFileSystem());
  }
}

/** The given settings, completed from the environment and the defaults. It never changes; `with` makes another. */
export class Settings {
  readonly given: Given;
  readonly environment: Environment;
  readonly cwd: string;
  /** Where the P4CONFIG files were looked for. */
  readonly configFrom: string;

  #around: Surroundings;
  #derived: WeakMap<Given, Settings> | undefined;
  #values: P4Attributes | undefined;
  #command: CommandSettings | undefined;
  #elsewhere: CommandSettings | undefined;

  constructor(given: Given, previous?: Settings, reload = false) {
    const around = this.#around = previous ? previous.#around : new Surroundings();
    const onDisk = around.isDisk(given.fileSystem);
    const paths = given.fileSystem ? pathsFor(given.fileSystem.style) : hostPaths();
    this.given = given;
    // As for the system, `..` goes up from the real directory, and not from a symlink that led to it.
    const base = given.cwd?.split(/[/\\]/).includes("..") ? around.directory : around.entered;
    this.cwd = paths.resolve(onDisk ? base : "/", given.cwd || ".");
    this.configFrom = given.configFrom ?? (onDisk ? this.cwd : around.entered);
    const same = previous?.configFrom === this.configFrom && previous.given.p4enviroFile === given.p4enviroFile;
    this.environment = same && !reload ? previous.environment : this.readEnvironment();
  }

  readEnvironment(): Environment {
    const { p4enviroFile } = this.given;
    return loadEnvironment(this.configFrom, p4enviroFile ? this.#onHost(p4enviroFile) : undefined, this.#around.held);
  }

  /**
   * Stores a variable as `p4 set` does, and returns whether there was a place for it. Settings that are made from these
   * with `reload` see it either way, and also after a `FileError`.
   */
  setEnv(name: string, value: string): boolean {
    return setVariable(this.environment.enviroFile, this.#around.held, name, value);
  }

  /** These settings with some replaced. The same changes give the same object, and so cost nothing. */
  with(changes: Given): Settings {
    let derived = (this.#derived ??= new WeakMap()).get(changes);
    if (!derived) this.#derived.set(changes, derived = new Settings({ ...this.given, ...changes }, this));
    return derived;
  }

  /** These settings with P4IGNORE and P4CLIENTPATH as they are now. Files depend on them, so a late one counts too. */
  withCurrentGuards(): Settings {
    const now = this.readEnvironment(), { given, environment } = this;
    const news = (name: string) => now.get(name) === environment.get(name) ? undefined : now.get(name);
    const ignoreFile = given.ignoreFile || news("P4IGNORE"), clientPath = given.clientPath || news("P4CLIENTPATH");
    const isSame = (ignoreFile ?? "") === (given.ignoreFile ?? "") && (clientPath ?? "") === (given.clientPath ?? "");
    return isSame ? this : this.with({ ignoreFile, clientPath });
  }

  get fileSystem(): FileSystem {
    return this.given.fileSystem ?? this.#around.fileSystem;
  }

  /** The value of every attribute. */
  get values(): P4Attributes {
    return this.#values ??= this.#resolve();
  }

  /** What the protocol needs. Fails if the environment holds something that makes no sense. */
  get command(): CommandSettings {
    if (this.#command) return this.#command;
    const { given, environment, values } = this;
    const charsetIsGuessed = values.charset === "" || values.charset === "auto";
    const locale = charsetIsGuessed && this.#isOnWindowsDisk ? ansiCharset() : localeCharset(environment.get("LANG"));
    const inHome = (name: string) => environment.home && hostPaths().join(environment.home, name);
    const usual = isWindows() ? ["p4tickets.txt", "p4trust.txt"] : [".p4tickets", ".p4trust", ".p4enviro"];
    const privateFiles = [values.ticketFile, values.trustFile, ...usual.map(inHome)]
      .concat(environment.ticketFile, environment.trustFile, environment.enviroFile);
    return this.#command = {
      // In Node 20, a literal that starts with a spread and then adds fields takes twenty times as long.
      spelledCwd: this.cwd,
      ...values,
      cwd: this.cwd,
      otherCwds: this.#otherCwds(),
      initRoot: this.#initRoot,
      password: given.password || undefined,
      ambientPassword: this.#text("P4PASSWD", values.charset),
      ambientPasswordIsFromRegistry: environment.sourceOf("P4PASSWD") === "registry",
      protocol: given.protocol ?? NO_VARIABLES,
      charset: chooseCharset("P4CHARSET", values.charset, locale),
      commandCharset: given.nameEncoding && isUtf8(given.nameEncoding)
        ? findCharset("utf8")
        : chooseCharset("P4COMMANDCHARSET", environment.get("P4COMMANDCHARSET") ?? "", locale),
      localeCharset: locale,
      charsetIsGuessed,
      fileSystem: this.fileSystem,
      clientPath: values.clientPath === this.#initRoot
        ? [values.clientPath]
        : values.clientPath.split(";").map((path) => path.trim()).filter(Boolean),
      privateFiles: [...new Set(privateFiles)].flatMap((path) => path ? this.#onHost(path) : []),
      ignoreFile: values.ignoreFile.replaceAll("$home", () => environment.home ?? "/"),
      ignoreFileIsGuessed: !given.ignoreFile && this.#isOnWindowsDisk && environment.mayBeHidden("P4IGNORE"),
      configName: environment.get("P4CONFIG"),
      tunable: environment.tunable,
    };
  }

  /** The same for a connection to this port. It stays one object, by which later steps know what they have seen. */
  commandAt(port: string): CommandSettings {
    const { command } = this;
    if (command.port === port) return command;
    return this.#elsewhere?.port === port ? this.#elsewhere : this.#elsewhere = { ...command, port };
  }

  /** An absolute `cwd` as it was given, or a relative one without the symlinks that the process came by. */
  #otherCwds(): string[] {
    const { cwd = "", fileSystem } = this.given, paths = pathsFor(this.fileSystem.style);
    if (paths.isAbsolute(cwd)) return cwd === this.cwd ? [] : [cwd];
    const real = this.#around.isDisk(fileSystem) ? paths.resolve(this.#around.directory, cwd || ".") : this.cwd;
    return real === this.cwd ? [] : [real];
  }

  get #initRoot(): string | undefined {
    return this.#around.isDisk(this.given.fileSystem) ? this.environment.get("P4INITROOT") : undefined;
  }

  get #isOnWindowsDisk(): boolean {
    return isWindows() && this.#around.isDisk(this.given.fileSystem);
  }

  #defaultNameEncoding(): string {
    if (!this.#isOnWindowsDisk) return "utf8";
    const { encoding } = this.given;
    return !encoding || encoding === "raw" || isUtf8(encoding) ? ansiEncoding() : encoding;
  }

  #onHost(path: string): string {
    return hostPaths().resolve(this.#around.directory, path);
  }

  /** A variable that goes to the server. With a legacy charset, its bytes are text in that. */
  #text(variable: string, charset: string): string | undefined {
    const { get } = this.environment, value = get(variable);
    if (!value || charset === "" || charset === "none") return value;
    const name = get("P4COMMANDCHARSET") ?? charset;
    return reinterpretIn(name === "auto" ? localeCharset(get("LANG")) : findCharset(name), value);
  }

  #resolve(): P4Attributes {
    const { given, environment } = this, around = this.#around;
    const port = given.port || environment.get("P4PORT") || DEFAULT_PORT;
    const charset = given.charset || environment.get("P4CHARSET") ||
      environment.get(`P4_${port.replaceAll("=", "@")}_CHARSET`) || "";
    const host = given.host || this.#text("P4HOST", charset) || around.host;
    const ticketFile = given.ticketFile || environment.ticketFile || "";
    const trustFile = given.trustFile || environment.trustFile || "";
    const milliseconds = (name: string) => 1000 * Number(environment.tunable(name) ?? 0);
    const maxWait = milliseconds("net.maxwait"), sslWait = /^\s*ssl/i.test(port) && milliseconds("ssl.client.timeout");
    return {
      port,
      host,
      // The server does the same, and keeps the user's ticket under that name.
      user: (given.user || this.#text("P4USER", charset) || around.user).replaceAll(" ", "_"),
      client: given.client || this.#text("P4CLIENT", charset) || clientNameFor(host),
      password: given.password || this.#text("P4PASSWD", charset) || "",
      cwd: this.cwd,
      charset,
      encoding: given.encoding || "utf8",
      nameEncoding: given.nameEncoding || this.#defaultNameEncoding(),
      language: given.language || environment.get("P4LANGUAGE") || "",
      prog: given.prog || "unnamed p4wire script",
      version: given.version ?? "",
      tagged: given.tagged ?? true,
      exceptionLevel: given.exceptionLevel ?? 2,
      apiLevel: given.apiLevel || CLIENT_LEVEL,
      streams: given.streams ?? true,
      graph: given.graph ?? true,
      track: given.track ?? false,
      maxresults: given.maxresults ?? 0,
      maxscanrows: given.maxscanrows ?? 0,
      maxlocktime: given.maxlocktime ?? 0,
      maxopenfiles: given.maxopenfiles ?? 0,
      maxmemory: given.maxmemory ?? 0,
      input: given.input,
      handler: given.handler,
      progress: given.progress,
      resolver: given.resolver,
      logger: given.logger,
      onPrompt: given.onPrompt,
      onSingleSignOn: given.onSingleSignOn,
      onOpenUrl: given.onOpenUrl,
      signal: given.signal,
      autoConnect: given.autoConnect ?? false,
      connectTimeout: given.connectTimeout ?? Math.min(sslWait || 30_000, maxWait || Infinity),
      idleTimeout: given.idleTimeout ?? maxWait,
      poolSize: given.poolSize ?? 1,
      pipeline: given.pipeline ?? true,
      transport: given.transport,
      relayToken: given.relayToken,
      allowRsh: given.allowRsh ?? false,
      fingerprint: given.fingerprint,
      ca: given.ca,
      allowTls10: given.allowTls10 ?? false,
      ticketFile,
      ticketStore: given.ticketStore ?? around.store("tickets", ticketFile && this.#onHost(ticketFile)),
      trustFile,
      trustStore: given.trustStore ?? around.store("trust", trustFile && this.#onHost(trustFile)),
      p4enviroFile: given.p4enviroFile || environment.enviroFile || "",
      ignoreFile: given.ignoreFile || environment.get("P4IGNORE") ||
        ".p4ignore;p4ignore.txt;$home/.p4ignore;$home/p4ignore.txt",
      clientPath: given.clientPath || environment.get("P4CLIENTPATH") || this.#initRoot || "",
      debug: given.debug ?? 0,
    };
  }
}

/** The host's short name, bent where Perforce would refuse it as a client's name. */
function clientNameFor(host: string): string {
  const name = host.split(".")[0].replace(/[\s@#%*/,]/g, "_");
  return /^\d*$|^-/.test(name) ? `host-${host.replace(/\W/g, "-")}` : name;
}

function isUtf8(encoding: string): boolean {
  return /^utf[-_ ]?8$/i.test(encoding);
}

function chooseCharset(variable: string, name: string, locale: Charset): Charset | undefined {
  if (name === "") return undefined;
  const charset = name === "auto" ? locale : findCharset(name);
  if (charset) return charset;
  throw new P4Error("UsageError", `${variable} is "${name}", which is not a charset. Try "utf8", "auto" or "none".`);
}
