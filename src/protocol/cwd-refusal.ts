// The server compares `cwd` with the workspace's Root as text, and only its refusal tells how the Root is spelled.
import type { CommandSettings } from "../settings/command-settings.ts";
import { type P4Message, Severity } from "../wire/server-message.ts";
import type { Request } from "./request.ts";

/** "Path '…' is not under client's root '…'." */
const NOT_UNDER_ROOT = 4135;
/** What comes, after the preliminaries, also with a command that found nothing to do. */
const IDLE = new Set(["client-Progress", "client-ReconcileFlush"]);

/** Holds back a refusal that another spelling of `cwd` would not meet, for as long as the server does nothing else. */
export class CwdRefusal {
  readonly held: P4Message[] = [];
  #settings: CommandSettings;
  #spelling: string | undefined;
  #callbacks = 0;

  constructor(settings: CommandSettings) {
    this.#settings = settings;
  }

  /** The spelling to run the command again with, if all that it has come to is held here. */
  get spelling(): string | undefined {
    return this.held.length === this.#callbacks ? this.#spelling : undefined;
  }

  respell(request: Request): Request {
    return { ...request, settings: { ...request.settings, spelledCwd: this.#spelling!, otherCwds: [] } };
  }

  /** Counts a callback that has run, and was no preliminary. */
  count(func: string): void {
    if (!IDLE.has(func)) this.#callbacks++;
  }

  holds(message: P4Message): boolean {
    if (this.#callbacks === 0 && message.msgid === NOT_UNDER_ROOT) {
      const { spelledCwd, otherCwds } = this.#settings, root = this.#key(message.dict.root ?? "");
      const isUnderRoot = (cwd: string) => this.#key(cwd).startsWith(root);
      if (!isUnderRoot(spelledCwd)) this.#spelling = otherCwds.find(isUnderRoot);
    }
    const isProblem = message.severity === Severity.warning || message.severity === Severity.failed;
    if (this.spelling === undefined || !isProblem) return false;
    this.held.push(message);
    return true;
  }

  #key(path: string): string {
    const text = this.#settings.fileSystem.style === "windows" ? path.replaceAll("\\", "/").toLowerCase() : path;
    return text.endsWith("/") ? text : `${text}/`;
  }
}
