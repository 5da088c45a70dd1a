// A workspace file as the server would store it.
import { lazy } from "../../runtime/lazy.ts";
import type { Awaitable } from "../../awaitable.ts";
import { P4Error } from "../../errors.ts";
import { type Bytes, concat, copy, encodeUtf8 } from "../../wire/bytes.ts";
import { joinForks } from "../../files/apple.ts";
import { errorCode } from "../../files/whole-files.ts";
import { createMd5 } from "../../files/digest.ts";
import type { FileInfo, FileSource } from "../../files/file-system.ts";
import { type ContentFormat, toServer, uncompressed } from "../../files/translate.ts";
import type { Workspace } from "./workspace.ts";

const importStrongDigest = lazy(() => import("../../files/strong-digest.ts"));

/** A path that the guard has passed, with what is there. */
export interface LocalFile {
  readonly path: string;
  readonly info: FileInfo | undefined;
  readonly format: ContentFormat;
  /** The guard's generation when it passed the path. A file that is read later is judged again. */
  readonly generation?: number;
}

/** The most that a symlink's target can have. */
export const MAX_LINK_BYTES = 32 * 1024;

/** Finds a file by the name that the server has sent. */
export async function localFile(workspace: Workspace, name: string, format: ContentFormat): Promise<LocalFile> {
  return await fileAt(workspace, await workspace.names.toLocal(name), format);
}

async function fileAt(workspace: Workspace, local: string, format: ContentFormat): Promise<LocalFile> {
  const { generation } = workspace.guard, path = await workspace.guard.entry(local);
  const info = await workspace.fileSystem.stat(path);
  const [, appleDouble] = workspace.partsOf(path, format);
  const other = appleDouble && await workspace.fileSystem.stat(await workspace.guard.entry(appleDouble));
  if (!other) return { path, info, format, generation };
  // The two files of an `apple` file count as one, which is there, writable or new when either of them is.
  const writable = other.writable || !!info?.writable, modified = Math.max(other.modified, info?.modified ?? 0);
  return { path, info: { ...info ?? other, writable, modified }, format, generation };
}

/** The same file, read without any translation. */
export function asBinary<File extends { readonly format: ContentFormat }>(file: File): File {
  const type = { ...file.format.type, kind: "binary", gzipped: false } as const;
  return { ...file, format: { ...file.format, type } };
}

/** Without the privilege to make symlinks, Windows keeps a symlink's target in a plain file. */
function standsForLink({ info, format }: LocalFile): boolean {
  return format.windows && format.type.kind === "symlink" && info?.kind === "file" && info.size <= MAX_LINK_BYTES;
}

/** Whether the file is there, and is a symlink exactly if its type says so. */
export function fitsType(file: LocalFile): boolean {
  const { info, format } = file;
  return info !== undefined && (info.kind === "symlink" || standsForLink(file)) === (format.type.kind === "symlink");
}

/** Opens a regular file, also through a symlink if the guard allows where that leads. */
export async function openLocal(workspace: Workspace, file: Omit<LocalFile, "format">): Promise<FileSource> {
  const isLink = file.info?.kind === "symlink";
  const path = isLink ? await workspace.guard.target(file.path) : file.path;
  const info = isLink ? await workspace.fileSystem.stat(path) : file.info;
  if (!info) throw new P4Error("FileError", `open for read: ${file.path}: No such file or directory`);
  // Reading a pipe or a device might never end.
  if (info.kind !== "file") throw new P4Error("FileError", `open for read: ${file.path}: Not a regular file`);
  return await workspace.fileSystem.open(path);
}

async function openApple(workspace: Workspace, file: LocalFile): Promise<FileSource> {
  const [data, double] = await Promise.all(
    workspace.partsOf(file.path, file.format).map(async (path) => ({
      path,
      info: await workspace.fileSystem.stat(path),
    })),
  );
  // A lone file will do if it is AppleSingle itself.
  return joinForks(await openLocal(workspace, double.info ? double : data), async () => {
    if (!double.info) throw new P4Error("FileError", `Unable to read the AppleDouble header ${double.path}.`);
    const size = (await workspace.statTarget(data.path))?.size ?? 0;
    return { source: await openLocal(workspace, data), size };
  });
}

/** Passes the file's content to `take`, piece by piece. Each piece is only lent. */
export async function readLocal(
  workspace: Workspace,
  file: LocalFile,
  take: (bytes: Uint8Array) => Awaitable<unknown>,
  onRead?: (bytesSoFar: number) => void,
): Promise<void> {
  const { type, windows } = file.format, { generation = workspace.guard.generation } = file;
  if (generation !== workspace.guard.generation) file = await fileAt(workspace, file.path, file.format);
  if (type.kind === "symlink" && !standsForLink(file)) {
    const target = await workspace.fileSystem.readLink(file.path);
    const line = encodeUtf8(`${await workspace.names.encode(windows ? target.replaceAll("\\", "/") : target)}\n`);
    if (line.length - 1 > workspace.tunable("filesys.maxsymlink", Infinity)) {
      throw new P4Error("FileError", `The target of the symlink ${file.path} is longer than filesys.maxsymlink.`);
    }
    return void await take(line);
  }
  const filter = await toServer(file.format);
  const source = await (type.kind === "apple" ? openApple : openLocal)(workspace, file);
  try {
    for (let chunk, size = 0; (chunk = await source.read());) {
      for (const piece of filter?.push(chunk) ?? [chunk]) await take(piece);
      onRead?.(size += chunk.length);
    }
    for (const piece of filter?.end() ?? []) await take(piece);
  } finally {
    await source.close();
  }
}

export async function localBytes(workspace: Workspace, file: LocalFile): Promise<Bytes> {
  const pieces: Uint8Array[] = [];
  await readLocal(workspace, file, (piece) => pieces.push(copy(piece)));
  return concat(pieces);
}

/** The file's digest: MD5, or the kind that a newer server names. */
export async function localDigest(workspace: Workspace, file: LocalFile, digestType = "md5"): Promise<string> {
  const plain = { ...file, format: uncompressed(file.format) };
  let size = file.info?.size ?? 0;
  if (digestType === "GitText") {
    // Git's digest starts with the length after translation, and leaves out the line end that follows a link.
    size = file.format.type.kind === "symlink" ? -1 : 0;
    await readLocal(workspace, plain, (piece) => size += piece.length);
  }
  const hasher = digestType === "md5" ? createMd5() : (await importStrongDigest()).createHasher(digestType, size);
  const isGitLink = digestType === "GitText" && file.format.type.kind === "symlink";
  await readLocal(workspace, plain, (piece) => hasher.update(isGitLink ? piece.subarray(0, size) : piece));
  return hasher.hex();
}

/** Whether the file has one of these digests. One that cannot be read is a failure. */
export async function hasDigest(
  workspace: Workspace,
  file: LocalFile,
  digests: (string | undefined)[],
  digestType?: string,
): Promise<string | undefined> {
  const local = await localDigest(workspace, file, digestType).catch((thrown) => {
    // Content that its type cannot have is surely not the depot's, but a guess about its charset may be wrong.
    const isMalformed = thrown instanceof P4Error && errorCode(thrown) === undefined;
    const isDoubtful = workspace.cleaning && file.format.type.kind === "unicode" && file.format.charsetIsGuessed;
    if (workspace.command.results.delivery.stopped || !isMalformed || isDoubtful) throw thrown;
    return undefined;
  });
  return digests.find((digest) => digest !== undefined && digest.toUpperCase() === local?.toUpperCase());
}
