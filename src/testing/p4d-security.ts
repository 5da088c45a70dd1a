// Since 2026.1 a new server admits nobody who has not set a password and logged in. A throwaway server admits anyone.

/** The configurables that 2026.1 tightened, with their earlier defaults. */
const OPEN_VALUES = {
  "security": "0",
  "dm.user.noautocreate": "0",
  "dm.user.resetpassword": "0",
  "dm.user.setinitialpasswd": "1",
  "dm.user.hideinvalid": "0",
  "dm.info.hide": "0",
  "run.users.authorize": "0",
};

const FIRST_STRICT_RELEASE = "2026.1";

/**
 * The arguments for `p4d` that give a root the open values, from what `p4d -cshow` printed. They need no login, so
 * they leave no user behind to take a seat of the license.
 */
export function openingArguments(release: string, shown: string): string[] {
  const stored = new Map([...shown.matchAll(/^any: (\S+) = (\S+)/gm)].map(([, name, value]) => [name, value]));
  // The program's own defaults are not shown.
  return Object.entries(OPEN_VALUES)
    .filter(([name, open]) => stored.has(name) ? stored.get(name) !== open : release >= FIRST_STRICT_RELEASE)
    .map(([name, open]) => `-cset ${name}=${open}`);
}
