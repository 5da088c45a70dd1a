// The server does the merging. It sends the text in runs, each marked with the versions that hold it,
// and the client sorts them into the base, theirs and the result.
import { encodeUtf8 } from "../../wire/bytes.ts";
import type { RpcMessage } from "../../wire/rpc-message.ts";
import { createMd5 } from "../../files/digest.ts";
import type { Resolution } from "../../settings/hooks.ts";
import { localDigest, type LocalFile } from "./local-content.ts";
import { StagedFile } from "./staged-file.ts";
import type { Workspace } from "./workspace.ts";

/** How many changes each side made. */
export interface Chunks {
  yours: number;
  theirs: number;
  both: number;
  conflicting: number;
}

/** `-as`, `-am` and `-af`. A resolver's hint is what `force` would do. */
export type Boldness = "safe" | "auto" | "force";

/** A merge whose temporary files are complete. */
export interface FinishedMerge {
  readonly chunks: Chunks;
  /** The line that sums the chunks up, and its message code. */
  readonly summary: [text: string, code: number];
  readonly digests: Partial<Record<Resolution, string>>;
  suggest(boldness: Boldness): Resolution;
}

export interface Merge {
  readonly files: { readonly theirs: StagedFile; readonly base?: StagedFile; readonly result?: StagedFile };
  write(data: Uint8Array, bits: number): Promise<void>;
  finish(): Promise<FinishedMerge>;
}

const BASE = 1, THEIRS = 2, YOURS = 4, RESULT = 8, CONFLICT = 16;
const COMMON = BASE | THEIRS | YOURS | RESULT;

/** The kinds of run that count as a chunk. */
const COUNTED: Record<number, keyof Chunks> = {
  [BASE | CONFLICT]: "conflicting",
  [THEIRS | RESULT]: "theirs",
  [YOURS | RESULT]: "yours",
  [THEIRS | YOURS | RESULT]: "both",
};

function tally({ yours, theirs, both, conflicting }: Chunks): string {
  return `${yours} yours + ${theirs} theirs + ${both} both + ${conflicting} conflicting`;
}

function stage(workspace: Workspace, message: RpcMessage, yours: LocalFile, ...typeFields: string[]) {
  const type = [...typeFields, "type"].map((field) => message.text(field)).find((code) => code !== undefined);
  return StagedFile.create(workspace, yours.path, workspace.formatOf(message, type), true);
}

/** A merge of whole files: one side or the other. */
export async function binaryMerge(workspace: Workspace, message: RpcMessage, yours: LocalFile): Promise<Merge> {
  const baseDigest = message.text("digest"), yourDigest = await localDigest(workspace, yours);
  const theirs = await stage(workspace, message, yours, "type3", "type2");
  return {
    files: { theirs },
    write: async (data) => await theirs.write(data),
    async finish() {
      const theirDigest = await theirs.finish();
      const [youChanged, theyChanged] = [yourDigest !== baseDigest, theirDigest !== baseDigest];
      const chunks = {
        yours: Number(youChanged && !theyChanged),
        theirs: Number(theyChanged && !youChanged),
        both: Number(youChanged && theyChanged && yourDigest === theirDigest),
        conflicting: Number(youChanged && theyChanged && yourDigest !== theirDigest),
      };
      return {
        chunks,
        summary: [`Non-text diff: ${tally(chunks)}`, 28],
        digests: { ay: yourDigest, at: theirDigest },
        suggest: () => chunks.conflicting ? "s" : chunks.yours ? "ay" : "at",
      };
    },
  };
}

function suggestForText(chunks: Chunks, boldness: Boldness, showAll: boolean, noBase: boolean): Resolution {
  const forced = boldness === "force";
  if (showAll && forced) return "ae";
  if (noBase) return !chunks.theirs || forced ? "at" : "s";
  if (chunks.conflicting) return forced ? "ae" : "s";
  if (!chunks.yours) return "at";
  if (!chunks.theirs) return "ay";
  return showAll || boldness === "safe" ? "s" : "am";
}

/** A merge line by line. With `showAll` (`resolve -v`) every change gets markers, and not only conflicts. */
export async function textMerge(workspace: Workspace, message: RpcMessage, yours: LocalFile): Promise<Merge> {
  const showAll = message.has("showAll"), noBase = message.has("noBase");
  const [baseName, theirName, yourName] = ["baseName", "theirName", "yourName"].map((name) => message.text(name) ?? "");
  const markers: Record<number, string> = {
    [THEIRS | RESULT]: `==== THEIRS ${theirName}`,
    [YOURS | RESULT]: `==== YOURS ${yourName}`,
    [THEIRS | YOURS | RESULT]: `==== BOTH ${theirName} ${yourName}`,
    [COMMON]: "<<<<",
  };
  const base = await stage(workspace, message, yours, "type4");
  const theirs = await stage(workspace, message, yours, "type3", "type2");
  const result = await stage(workspace, message, yours, "type2");
  const yourHasher = createMd5();
  const chunks = { yours: 0, theirs: 0, both: 0, conflicting: 0 };
  let previous = 0, midLine = false, marked = false;

  async function startRun(bits: number): Promise<void> {
    if (bits in COUNTED) chunks[COUNTED[bits]]++;
    if (!showAll && !((bits === COMMON ? previous : bits) & CONFLICT)) return;
    const marker = markers[bits & ~CONFLICT] ?? `>>>> ORIGINAL ${baseName}`;
    await result.write(encodeUtf8(`${midLine ? "\n" : ""}${marker}\n`));
    marked = true;
  }

  return {
    files: { base, theirs, result },
    async write(data, bits) {
      if (previous !== 0 && previous !== bits) await startRun(bits);
      previous = bits;
      if (data.length === 0) return;
      if (bits & BASE) await base.write(data);
      if (bits & THEIRS) await theirs.write(data);
      if (bits & YOURS) yourHasher.update(data);
      if (bits & RESULT || showAll || bits === (BASE | CONFLICT)) await result.write(data);
      midLine = data[data.length - 1] !== 0x0a;
    },
    async finish() {
      await base.finish();
      const at = await theirs.finish(), merged = await result.finish();
      return {
        chunks,
        summary: noBase
          ? [`Diff chunks: ${chunks.theirs} between yours and theirs (no common base)`, 21]
          : [`Diff chunks: ${tally(chunks)}`, 20],
        digests: { ay: yourHasher.hex(), at, am: marked ? undefined : merged },
        suggest: (boldness) => suggestForText(chunks, boldness, showAll, noBase),
      };
    },
  };
}
