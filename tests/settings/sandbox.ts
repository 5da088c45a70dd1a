import { Buffer } from "node:buffer";
import fs from "node:fs";
import path from "node:path";
import process from "node:process";
import { scratch } from "../support/scratch.ts";

export function write(file, content) {
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.writeFileSync(file, content);
}

/** A test body with a directory of its own, which is also its home, and none of the user's Perforce variables. */
export const sandboxed = (body) => async () => {
  using folder = scratch();
  const root = folder.path;
  const isOurs = (name) => name.startsWith("P4") || name === "HOME";
  const clear = () => Object.keys(process.env).filter(isOurs).forEach((name) => delete process.env[name]);
  const saved = Object.entries(process.env).filter(([name]) => isOurs(name));
  clear();
  process.env.HOME = root;
  try {
    await body(root);
  } finally {
    clear();
    Object.assign(process.env, Object.fromEntries(saved));
  }
};

const utf16 = (text) => Buffer.from(text.replaceAll("\n", "\r\n"), "utf16le");

/** A clean file as Windows and editors save it. */
export const savedForms = (text) => ({
  "a BOM": `\ufeff${text}`,
  "CRLF": text.replaceAll("\n", "\r\n"),
  "CR": text.replaceAll("\n", "\r"),
  "no last line ending": text.trimEnd(),
  "Ctrl-Z": `${text.trimEnd()}\x1a`,
  "stray spaces": text.replaceAll("=", " = ").replaceAll("\n", " \t\n\n  "),
  "UTF-16LE": utf16(`\ufeff${text}`),
  "UTF-16BE": utf16(`\ufeff${text}`).swap16(),
  "UTF-16LE without a mark": utf16(text),
  "UTF-16BE without a mark": utf16(text).swap16(),
});
