// A byte that means nothing in the server's encoding comes as U+DC00 plus that byte, which a browser cannot draw.

/** Spells each such byte out, as `\xE9`, so that two names never look the same. */
export function spellBytes(text: string): string {
  return text.replace(/[\udc80-\udcff]/gu, (unit) => `\\x${(unit.charCodeAt(0) & 0xff).toString(16).toUpperCase()}`);
}

/** Undoes `spellBytes`, so that a name can be pasted as it is shown. */
export function readBytes(text: string): string {
  return text.replace(/\\x([89A-F][\dA-F])/g, (_, hex) => String.fromCharCode(0xdc00 + parseInt(hex, 16)));
}
