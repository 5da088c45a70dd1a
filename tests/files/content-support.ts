import { Buffer } from "node:buffer";
import { startP4d } from "../../src/testing/p4d.ts";
import { findCharset } from "../../src/text/charsets.ts";
import { parseFileType } from "../../src/files/file-type.ts";
import { realP4 } from "../support/p4.ts";
import { scratch } from "../support/scratch.ts";

export const hex = (bytes) => Buffer.from(bytes).toString("hex");
export const fromHex = (text) => Buffer.from(text.replaceAll(" ", ""), "hex");
export const utf16 = (text) => Buffer.from(text, "utf16le");

export function formatOf(kind, { charset = "none", utf8Bom = true, windows = false, ...type } = {}) {
  return { type: { ...parseFileType("0"), kind, ...type }, charset: findCharset(charset), utf8Bom, windows };
}

/** Runs bytes through a filter in chunks of the given sizes, and spoils each chunk once the filter is done with it. */
export async function filtered(pending, input, sizes = [Infinity]) {
  const filter = await pending;
  const bytes = Buffer.from(input);
  if (!filter) return bytes;
  const pieces = [];
  for (let at = 0, turn = 0; at < bytes.length; turn++) {
    const chunk = Buffer.from(bytes.subarray(at, at += sizes[turn % sizes.length]));
    for (const piece of filter.push(chunk)) pieces.push(Buffer.from(piece));
    chunk.fill(0xaa);
  }
  for (const piece of filter.end()) pieces.push(Buffer.from(piece));
  return Buffer.concat(pieces);
}

/** A real server, and the real client in an empty workspace on it. */
export async function realWorkspace({ unicode = false } = {}) {
  const server = await startP4d({ unicode });
  const folder = scratch();
  const env = unicode ? { P4CHARSET: "utf8", P4COMMANDCHARSET: "utf8" } : {};
  const p4 = realP4({ port: server.port, home: folder.path, env });
  const setLineEnd = (lineEnd) =>
    p4(["client", "-i"], {
      input:
        `Client: ws\nRoot: ${folder.path}\nOptions: allwrite clobber\nLineEnd: ${lineEnd}\nView:\n\t//depot/... //ws/...\n`,
    });
  const workspace = {
    p4,
    folder,
    setLineEnd,
    async [Symbol.asyncDispose]() {
      await server.close();
      folder.remove();
    },
  };
  try {
    await setLineEnd("unix");
  } catch (error) {
    await workspace[Symbol.asyncDispose]();
    throw error;
  }
  return workspace;
}
