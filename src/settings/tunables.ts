// Tunables are the dotted names that `p4 -v` takes, such as `filesys.utf8bom`. Settings files may hold them too.

const LARGEST = 2 ** 31 - 1;
/** The longest span that a timer takes. */
const MOST_SECONDS = 2_147_483;

/** The numeric tunables that change what a client does: the least value, the greatest, and what `k` stands for. */
const RANGES: ReadonlyMap<string, readonly [least: number, most: number, kilo: number]> = new Map([
  ["filesys.binaryscan", [0, LARGEST, 1024]],
  ["filesys.client.nullsync", [0, 1, 1]],
  ["filesys.detectunicode", [0, 1, 1]],
  ["filesys.detectutf8", [0, 2, 1]],
  ["filesys.maxsymlink", [1, LARGEST, 1024]],
  ["filesys.restrictsymlinks", [0, 1, 1]],
  ["filesys.utf8bom", [0, 2, 1]],
  ["lbr.verify.out", [0, 1, 1]],
  ["net.keepalive.disable", [0, 1, 1]],
  // Linux takes no more.
  ["net.keepalive.idle", [0, 32_767, 1000]],
  ["net.maxwait", [0, MOST_SECONDS, 1024]],
  ["ssl.client.cert.validate", [0, 2, 1]],
  ["ssl.client.timeout", [1, MOST_SECONDS, 1]],
  ["ssl.client.tls.version.max", [10, 13, 1]],
  ["ssl.client.tls.version.min", [10, 13, 1]],
  ["ssl.client.trust.name", [0, 2, 1]],
  ["ssl.tls.version.max", [10, 13, 1]],
  ["ssl.tls.version.min", [10, 13, 1]],
  ["sys.rename.max", [10, LARGEST, 1000]],
  ["sys.rename.wait", [50, LARGEST, 1000]],
]);

/** Like `p4`, reads as much of a number as there is, and moves it into the tunable's range. */
function normalise(name: string, value: string): string {
  const range = RANGES.get(name);
  if (!range) return value;
  const [least, most, kilo] = range;
  const [, sign, digits, k, m] = /^(-?)(\d*)(k?)(m?)/i.exec(value)!;
  const number = Number(`${sign}0${digits}`) * kilo ** (k.length + 2 * m.length);
  return String(Math.min(Math.max(number, least), most));
}

/** The tunables on one line of a settings file, which may hold several with commas between them. */
export function tunablesIn(line: string): [name: string, value: string][] {
  if (!/^\s*[a-z]\w*\.[\w.]+\s*=/.test(line)) return [];
  return line.split(",").flatMap((part) => {
    const [, name, value] = /^\s*([\w.]+)\s*=(.*)$/.exec(part) ?? [];
    return name ? [[name, normalise(name, value.trim())]] : [];
  });
}
