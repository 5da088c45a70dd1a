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
 * Gives a root the open values, and tells whether it lacked any. `p4d` runs the server's program on that root, with one
 * more argument. This needs no login, so it leaves no user behind to take a seat of the license.
 */
export async function relaxSecurity(release: string, p4d: (argument: string) => Promise<string>): Promise<boolean> {
  const lines = (await p4d("-cshow")).matchAll(/^any: (\S+) = (\S+)/gm);
  const stored = new Map([...lines].map(([, name, value]) => [name, value]));
  // The program's own defaults are not listed.
  const strict = Object.entries(OPEN_VALUES)
    .filter(([name, open]) => stored.has(name) ? stored.get(name) !== open : release >= FIRST_STRICT_RELEASE);
  for (const [name, open] of strict) await p4d(`-cset ${name}=${open}`);
  return strict.length > 0;
}
