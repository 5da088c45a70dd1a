// Finding where a file was moved. For each missing file the server names every new one, so what is learned of a new
// file is kept for the whole command.
import { isPassingFault } from "../../files/passing-faults.ts";
import { lazy } from "../../runtime/lazy.ts";
import type { HashedLines } from "../../files/diff-lines.ts";
import { uncompressed } from "../../files/translate.ts";
import type { Fields } from "../../wire/frame-writer.ts";
import type { RpcMessage } from "../../wire/rpc-message.ts";
import type { Callbacks, Command } from "../command.ts";
import { collecting, pauseFor, wholeLocal } from "./compared-content.ts";
import { fitsType, localDigest, type LocalFile, localFile } from "./local-content.ts";
import { closeHandle, type Receiver, Receivers, writeToHandle } from "./receivers.ts";
import { Workspace } from "./workspace.ts";

const importDiff = lazy(() => import("../../files/diff.ts"));

/** At four bytes each. Files beyond that are read again for each missing file. */
const MAX_KEPT_LINES = 16_000_000;

/** A new file, as it reads with one type and one set of flags. */
interface NewFile {
  readonly file: LocalFile;
  digest?: string;
  hashes?: Int32Array;
}

interface Candidate {
  readonly toFile: string;
  readonly index: string;
  readonly known: NewFile;
}

class Matcher {
  readonly #command: Command;
  readonly #workspace: Workspace;
  /** By the way of reading, and then by the server's name. `null` is a file that cannot match. */
  readonly #newFiles = new Map<string, Map<string, NewFile | null>>();
  /** The best match under each handle, until the server asks for it. */
  readonly #answers = new Map<string, Fields>();
  #keptLines = 0;

  constructor(command: Command) {
    this.#command = command;
    this.#workspace = command.state(Workspace);
  }

  async findEqual(message: RpcMessage): Promise<void> {
    const digest = message.text("digest")?.toUpperCase();
    for (const { toFile, index, known } of await this.#candidatesIn(message)) {
      known.digest ??= (await this.#ifReadable(toFile, localDigest(this.#workspace, known.file)))?.toUpperCase() ??
        "unreadable";
      if (known.digest === digest) return this.#command.reply(message, { toFile, index });
    }
    this.#command.reply(message);
  }

  async findSimilar(message: RpcMessage): Promise<Receiver> {
    const handle = message.required("handle"), flags = message.text("diffFlags") ?? "";
    const subject = { fromFile: message.required("fromFile"), key: message.required("key") };
    this.#answers.set(handle, subject);
    const candidates = await this.#candidatesIn(message), pause = pauseFor(this.#command);
    return await collecting(
      subject.fromFile,
      this.#workspace.formatOf(message, message.text("type")),
      async (content) => {
        const { bestMatch, linesOf } = await importDiff();
        const contenders = candidates.map(({ toFile, known }) => {
          const lines = async () => {
            const bytes = await this.#ifReadable(toFile, wholeLocal(this.#workspace, known.file));
            return bytes && await linesOf(bytes, flags, pause);
          };
          return { lines, hashes: async () => known.hashes ?? this.#keepHashes(known, await lines()) };
        });
        const original = await linesOf(content, flags, pause), best = await bestMatch(original, contenders, pause);
        if (!best) return;
        const { toFile, index } = candidates[best.at];
        this.#answers.set(handle, { ...subject, toFile, index, lower: best.same, upper: original.hashes.length + 1 });
      },
    );
  }

  answer(message: RpcMessage): void {
    this.#command.reply(message, this.#answers.get(message.required("handle")));
  }

  async #candidatesIn(message: RpcMessage): Promise<Candidate[]> {
    const format = uncompressed(this.#workspace.formatOf(message, message.text("type")));
    const reading = ["type", "charset", "utf8bom", "diffFlags"].map((name) => message.text(name)).join();
    const newFiles = this.#newFiles.get(reading) ?? new Map<string, NewFile | null>();
    this.#newFiles.set(reading, newFiles);
    const indices = message.list("index"), candidates: Candidate[] = [];
    for (const [i, toFile] of message.list("toFile").entries()) {
      let known = newFiles.get(toFile);
      if (known === undefined) {
        const file = await this.#ifReadable(toFile, localFile(this.#workspace, toFile, format));
        newFiles.set(toFile, known = file && fitsType(file) ? { file } : null);
      }
      if (known) candidates.push({ toFile, index: indices[i], known });
    }
    await pauseFor(this.#command)();
    return candidates;
  }

  #keepHashes(known: NewFile, lines: HashedLines | undefined): Int32Array | undefined {
    if (lines && this.#keptLines + lines.hashes.length <= MAX_KEPT_LINES) {
      this.#keptLines += lines.hashes.length;
      known.hashes = lines.hashes;
    }
    return lines?.hashes;
  }

  /** A file that cannot be reached or read is no match. That is an error only if the fault is the machine's. */
  async #ifReadable<T>(name: string, reading: Promise<T>): Promise<T | undefined> {
    const result = await reading.catch((thrown) => {
      if (isPassingFault(thrown)) this.#workspace.fail(name, undefined, thrown);
      return undefined;
    });
    await pauseFor(this.#command)();
    return result;
  }
}

export const matchCallbacks: Callbacks = {
  "client-ExactMatch": (command, message) => command.state(Matcher).findEqual(message),
  "client-OpenMatch": (command, message) =>
    command.state(Receivers).open(message, () => command.state(Matcher).findSimilar(message)),
  "client-WriteMatch": writeToHandle,
  "client-CloseMatch": closeHandle,
  "client-AckMatch": (command, message) => command.state(Matcher).answer(message),
};
