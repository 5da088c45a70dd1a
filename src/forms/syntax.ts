// How the server reads values. Parsing and formatting must agree with it, and with each other.

/** Takes off the white space that the server ignores. `String.trim` would take no-break spaces too. */
export function trimBlanks(text: string): string {
  let start = 0, end = text.length;
  while (start < end && " \t\r\n".includes(text[start])) start++;
  while (end > start && " \t\r\n".includes(text[end - 1])) end--;
  return text.slice(start, end);
}

/** Where the value on a line stops: at a `#` outside double quotes, or at the end, where a quote may still be open. */
export function scanValue(line: string, quoted = false): { end: number; quoted: boolean } {
  let end = 0;
  for (; end < line.length && (quoted || line[end] !== "#"); end++) {
    if (line[end] === '"') quoted = !quoted;
  }
  return { end, quoted };
}

/** A text as the server stores it: blank lines are empty, none come last, and every line has its line feed. */
export function joinText(lines: readonly string[]): string {
  const kept = lines.map((line) => trimBlanks(line) === "" ? "\n" : `${line}\n`);
  while (kept.at(-1) === "\n") kept.pop();
  return kept.join("");
}

/** A list's line together with its `##` comment. Either may be empty. */
export function withComment(value: string, comment: string): string {
  return trimBlanks(`${value} ${comment}`);
}
