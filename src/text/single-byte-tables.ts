// The package's build replaces this module with one that holds the same tables in less space.
// @ts-ignore: iconv-lite's data files have no declarations.
import generated from "npm:iconv-lite@0.7/encodings/sbcs-data-generated.js";
// @ts-ignore: the same.
import written from "npm:iconv-lite@0.7/encodings/sbcs-data.js";

/** The characters of a table's last 128 bytes, or of all. U+FFFD stands where it has none. */
export function characters(name: string): string {
  return ({ ...written, ...generated } as unknown as Record<string, { chars: string }>)[name].chars;
}
