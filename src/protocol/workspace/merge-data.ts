import { P4Error } from "../../errors.ts";
import { concat, copy, decodeLossless, encodeUtf8 } from "../../wire/bytes.ts";
import { toWorkspace, uncompressed } from "../../files/translate.ts";
import type { MergeData } from "../../settings/hooks.ts";
import { asBinary, localBytes, type LocalFile } from "./local-content.ts";
import type { Merge } from "./merges.ts";
import { StagedFile } from "./staged-file.ts";
import type { Workspace } from "./workspace.ts";

type Facts = Pick<MergeData, "yourName" | "theirName" | "baseName" | "mergeHint" | "info">;

/** What a resolver sees of a merge. */
export function mergeData(workspace: Workspace, yours: LocalFile, { files }: Merge, facts: Facts): MergeData {
  const { fileSystem, command } = workspace;

  async function fileAt(path: string | undefined): Promise<LocalFile> {
    const file = [yours, files.theirs, files.base, files.result].find((one) => one && one.path === path);
    if (!file) throw new P4Error("UsageError", `${path} is not one of this merge's files.`);
    return { path: file.path, format: file.format, info: await fileSystem.stat(file.path) };
  }

  async function translated(file: LocalFile, text: string): Promise<Uint8Array> {
    const bytes = file.format.type.kind === "text" ? command.codec.encode(text) : encodeUtf8(text);
    const filter = await toWorkspace(uncompressed(file.format));
    return filter ? concat([...Array.from(filter.push(bytes), copy), ...Array.from(filter.end(), copy)]) : bytes;
  }

  return {
    ...facts,
    yourPath: yours.path,
    theirPath: files.theirs.path,
    basePath: files.base?.path,
    resultPath: files.result?.path,
    read: async (path) => await localBytes(workspace, asBinary(await fileAt(path))),
    async readText(path) {
      const file = await fileAt(path);
      const bytes = await localBytes(workspace, file);
      return file.format.type.kind === "text" ? command.decode(bytes) : decodeLossless(bytes);
    },
    async write(path, content) {
      const file = await fileAt(path);
      const { format } = file.format.type.kind === "symlink" ? file : asBinary(file);
      const staged = await StagedFile.create(workspace, file.path, format, true);
      await staged.write(typeof content === "string" ? await translated(file, content) : content);
      await staged.finish();
      await staged.commit();
    },
  };
}
