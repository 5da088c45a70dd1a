// P4CONFIG and P4ENVIRO files have a line `NAME=value` for each variable.
import { environmentVariable, hostPaths } from "../platform/host.ts";
import { isMacOs, isWindows } from "../runtime/abilities.ts";
import { canRead, canWrite } from "../runtime/permissions.ts";
import { readSmallFile, replaceSmallFile } from "../platform/node/user-file.ts";
import { encodeUtf8 } from "../wire/bytes.ts";
import { findCharset } from "../text/charsets.ts";
import { reinterpretAsAnsi, reinterpretIn } from "./code-page.ts";
import { decodeTextFile, linesOf } from "../text/text-file.ts";

/** `p4` ignores the case of a variable's name where it ignores that of a file's. */
export function keyOf(name: string): string {
  return isWindows() || isMacOs() ? name.toUpperCase() : name;
}

export function parseLine(line: string): { key: string; value: string } | undefined {
  const equals = line.indexOf("=");
  const name = line.slice(0, Math.max(equals, 0)).trim();
  return name === "" || name[0] === "#" ? undefined : { key: keyOf(name), value: line.slice(equals + 1).trim() };
}

/** Like `p4`, passes over a file that it cannot open. */
export function readLines(path: string): string[] | undefined {
  let bytes: Uint8Array | undefined;
  try {
    bytes = canRead(path) ? readSmallFile(path) : undefined;
  } catch {
    return undefined;
  }
  const lines = bytes && linesOf(decodeTextFile(bytes, path));
  return lines && isWindows() ? inUnicode(lines) : lines;
}

/** Windows has no use for bytes, even in a path. */
function inUnicode(lines: string[]): string[] {
  const named = lines.map(parseLine).find((setting) => setting?.key === "P4CHARSET")?.value;
  const charset = findCharset(named ?? environmentVariable("P4CHARSET") ?? "");
  return lines.map((line) => reinterpretAsAnsi(reinterpretIn(charset, line)));
}

/** Stores a variable, or removes it if the value is empty. Returns false where the runtime does not allow that. */
export function setFileVariable(file: string, name: string, value: string): boolean {
  if (!canRead(hostPaths().parent(file)) || !canWrite(hostPaths().parent(file))) return false;
  const bytes = readSmallFile(file);
  const lines = bytes ? linesOf(decodeTextFile(bytes, file)) : [];
  const isOld = (line: string) => parseLine(line)?.key === keyOf(name);
  const first = lines.findIndex(isOld);
  if (first < 0 && !value) return true;
  const kept = lines.filter((line) => !isOld(line));
  if (value) kept.splice(first < 0 ? kept.length : first, 0, `${name}=${value}`);
  replaceSmallFile(file, encodeUtf8(kept.map((line) => `${line}\n`).join("")));
  return true;
}
