/** Spells `@`, `#`, `%` and `*` as Perforce wants them in a file argument: `a@2x.png` becomes `a%402x.png`. */
export function escapePath(path: string): string {
  return path.replace(/[@#%*]/g, (character) => `%${character.charCodeAt(0).toString(16).toUpperCase()}`);
}

/** Undoes `escapePath`: `a%402x.png` becomes `a@2x.png`. Other uses of `%` stay as they are. */
export function unescapePath(path: string): string {
  return path.replace(/%(?:40|23|25|2a)/gi, decodeURIComponent);
}
