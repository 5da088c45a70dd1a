// A file's content in the server's form (UTF-8, LF, perhaps gzip) and in the workspace's.
import { lazy } from "../runtime/lazy.ts";
import type { Awaitable } from "../awaitable.ts";
import type { Charset } from "../text/charsets.ts";
import { type FileType, isTextual } from "./file-type.ts";
import { chain, type Filter } from "./filter.ts";
import { lineEndOf, readLineEnds, writeLineEnds } from "./line-endings.ts";

const importTranscode = lazy(() => import("./transcode.ts"));
const importGzip = lazy(() => import("./gzip.ts"));

export type { Filter };

/** All that decides how a file looks in the workspace. */
export interface ContentFormat {
  type: FileType;
  /** The charset of `unicode` files. */
  charset: Charset;
  /** Nobody named the charset, so a file may well be in another. */
  charsetIsGuessed?: boolean;
  /** Whether `utf8` files are written with a byte order mark. */
  utf8Bom: boolean;
  /** Whether local line ends are CRLF. */
  windows: boolean;
}

/** The same format, for content that is not a gzip stream. */
export function uncompressed(format: ContentFormat): ContentFormat {
  return { ...format, type: { ...format.type, gzipped: false } };
}

/** The P4CHARSET that the file has in the workspace, unless its characters pass unchanged. */
function charsetOf({ type, charset, utf8Bom }: ContentFormat): string | undefined {
  if (type.kind === "utf16") return "utf16";
  if (type.kind === "utf8") return utf8Bom ? "utf8-bom" : "utf8";
  return type.kind === "unicode" && charset.id !== 0 && charset.name !== "utf8unchecked" ? charset.name : undefined;
}

async function charsetFilter(direction: "encodeCharset" | "decodeCharset", name?: string): Promise<Filter | undefined> {
  return name === undefined ? undefined : (await importTranscode())[direction](name);
}

/** Expands the content of a `gzipped` type, and does nothing else. */
export async function gunzipFilter(): Promise<Filter> {
  return (await importGzip()).createGunzip();
}

async function gzipFilter(): Promise<Filter> {
  return (await importGzip()).createGzip();
}

/** The part of `toWorkspace` that changes line ends. It holds nothing back. */
export function toWorkspaceLines({ type, windows }: ContentFormat): Filter | undefined {
  return isTextual(type) ? writeLineEnds(lineEndOf(type, windows)) : undefined;
}

/** A filter for one file that the server sends, or `undefined` when its bytes pass unchanged. */
export function toWorkspace(format: ContentFormat): Awaitable<Filter | undefined> {
  const { type } = format, lines = toWorkspaceLines(format), charset = charsetOf(format);
  if (charset === undefined && !type.gzipped) return lines;
  return Promise.all([type.gzipped ? gunzipFilter() : undefined, charsetFilter("encodeCharset", charset)])
    .then(([gunzip, encode]) => chain(gunzip, chain(lines, encode)));
}

/** A filter for one file that goes to the server, or `undefined` when its bytes pass unchanged. */
export function toServer(format: ContentFormat): Awaitable<Filter | undefined> {
  const { type, windows } = format;
  const lines = isTextual(type) ? readLineEnds(lineEndOf(type, windows)) : undefined;
  // The utf8 type is always checked, and may always have a mark. So is text that is only guessed to be UTF-8.
  const named = charsetOf(format);
  const charset = type.kind === "utf8" || (named === "utf8" && format.charsetIsGuessed) ? "utf8-bom" : named;
  if (charset === undefined && !type.gzipped) return lines;
  return Promise.all([charsetFilter("decodeCharset", charset), type.gzipped ? gzipFilter() : undefined])
    .then(([decode, gzip]) => chain(chain(decode, lines), gzip));
}
