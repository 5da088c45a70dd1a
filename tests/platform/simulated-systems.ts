// `node:fs` in memory, behaving as Microsoft, Apple, libuv and Deno document for Windows and macOS. The real disk code
// runs on top of it.
import { constants } from "node:fs";
import { posix, win32 } from "node:path";
import { diskOn } from "../../src/platform/node/disk.ts";

interface Node {
  name: string;
  kind: "file" | "directory" | "symlink" | "junction" | "volume";
  children: Map<string, Node>;
  mode: number;
  mtimeMs: number;
  content: number[];
  target?: string;
  /** On Windows, another program has the file open. On macOS, it has the flag `uchg`. */
  held?: boolean;
}

export interface Traits {
  /** Deno on Windows ignores the mode of a new file, and opens a file for writing to set its time. */
  isDeno?: boolean;
  /** Whether a Windows user may make symlinks. */
  privileged?: boolean;
  /** A RAM disk fails `GetFinalPathNameByHandle`. */
  ramDisk?: boolean;
  /** HFS+ stores names decomposed. APFS keeps them as given, and finds them in either form. */
  decomposes?: boolean;
}

function fail(code: string, path: string): never {
  throw Object.assign(new Error(`${code}: refused, '${path}'`), { code });
}

const isLink = (node?: Node) => node?.kind === "symlink" || node?.kind === "junction";
const isDirectory = (node?: Node) => node?.kind === "directory" || node?.kind === "volume";

export function simulate(kind: "windows" | "macos", { isDeno = false, privileged, ramDisk, decomposes }: Traits = {}) {
  const windows = kind === "windows", paths = windows ? win32 : posix, top = windows ? "C:\\" : "/";
  const keyOf = (name: string) => (windows ? name : name.normalize("NFD")).toLowerCase();
  const stored = (name: string) => decomposes ? name.normalize("NFD") : name;
  const nodeOf = (name, kind, mode = 0o777): Node => (
    { name: stored(name), kind, mode, mtimeMs: Date.now(), children: new Map(), content: [] }
  );
  const root = nodeOf("", "directory"), descriptors: { node: Node; at: number }[] = [];

  /** On Windows, a long name also answers to its first six characters and `~1`. */
  function childOf(directory: Node, name: string) {
    const shortName = ({ name }: Node) => name.replace(/^\.?([^.]{6})[^.]{3,}/, "$1~1").toLowerCase();
    return directory.children.get(keyOf(name)) ??
      [...directory.children.values()].find((child) => windows && shortName(child) === keyOf(name));
  }

  function locate(path: string, follow = false): { parent: Node; node?: Node; name: string; real: string } {
    const name = paths.basename(path = path.replace(/^\\\\\?\\/, ""));
    if (path.toUpperCase() === top) return { parent: root, node: root, name, real: top };
    const above = locate(paths.dirname(path), true), parent = above.node!;
    if (!isDirectory(parent)) fail(parent && !windows ? "ENOTDIR" : "ENOENT", path);
    const node = childOf(parent, name);
    if (follow && isLink(node)) return locate(paths.resolve(above.real, node!.target!), true);
    return { parent, node, name, real: paths.join(above.real, node?.name ?? name) };
  }

  const find = (path: string, follow = true) => locate(path, follow).node ?? fail("ENOENT", path);

  function add(path: string, kind: Node["kind"], mode?: number) {
    const { parent, node, name } = locate(path);
    if (node) fail("EEXIST", path);
    return parent.children.set(keyOf(name), nodeOf(name, kind, mode)).get(keyOf(name))!;
  }

  function checkRemovable(path: string, node: Node | undefined, code = "EPERM") {
    if (node?.held) fail(windows ? code : "EPERM", path);
    if (windows && node?.kind === "file" && !(node.mode & 0o200)) fail("EPERM", path);
  }

  const drop = (path: string) => locate(path).parent.children.delete(keyOf(find(path, false).name));

  const stat = (follow: boolean) => (path: string, { throwIfNoEntry = true } = {}) => {
    try {
      const node = find(path, follow);
      return {
        ...{ mode: windows ? node.mode & 0o666 : node.mode, size: node.content.length, mtimeMs: node.mtimeMs },
        isFile: () => node.kind === "file",
        isDirectory: () => isDirectory(node),
        isSymbolicLink: () => isLink(node),
      };
    } catch (thrown) {
      if (throwIfNoEntry || thrown.code !== "ENOENT") throw thrown;
    }
  };

  const fs = {
    constants,
    lstatSync: stat(false),
    statSync: stat(true),
    existsSync: (path) => fs.statSync(path, { throwIfNoEntry: false }) !== undefined,
    realpathSync: { native: (path) => (find(path), ramDisk ? fail("EISDIR", path) : locate(path, true).real) },
    accessSync: (path) => find(path).held ? fail("EPERM", path) : find(path).mode & 0o200 || fail("EACCES", path),
    readdirSync: (path) => [...find(path).children.values()].map(({ name }) => name),
    opendirSync: (path) => ({ readSync: () => fs.readdirSync(path)[0] ?? null, closeSync() {} }),
    readlinkSync: (path) => find(path, false).target ?? fail("EINVAL", path),
    mkdirSync(path) {
      if (windows && path === top) fail("EPERM", path);
      if (paths.dirname(path) !== top) fs.mkdirSync(paths.dirname(path));
      if (!isDirectory(locate(path, true).node)) add(path, "directory");
    },
    mkdtempSync(prefix) {
      const path = paths.join(top, "Temp", paths.basename(prefix));
      return fs.mkdirSync(path), path;
    },
    rmdirSync(path) {
      const node = find(path, false), isReparsePoint = windows && node.kind !== "file" && node.kind !== "directory";
      if (!isReparsePoint && !isDirectory(node)) fail("ENOTDIR", path);
      if (!isReparsePoint && node.children.size > 0) fail("ENOTEMPTY", path);
      drop(path);
    },
    unlinkSync: (path) => (checkRemovable(path, find(path, false), "EBUSY"), drop(path)),
    renameSync(from, to) {
      const node = find(from, false), { parent, node: replaced, name } = locate(to);
      if (node.held) fail(windows ? "EBUSY" : "EPERM", from);
      if (replaced !== node) checkRemovable(to, replaced);
      drop(from);
      parent.children.set(keyOf(name), Object.assign(node, { name: stored(name) }));
    },
    symlinkSync: (target, path) => windows && !privileged ? fail("EPERM", path) : add(path, "symlink").target = target,
    chmodSync: (path, mode) => !windows && find(path).held ? fail("EPERM", path) : find(path).mode = mode,
    utimesSync(path, _, modified) {
      if (windows && isDeno) checkRemovable(path, find(path));
      find(path).mtimeMs = modified.getTime();
    },
    openSync(path, flags, mode) {
      const node = flags === "r" ? find(path) : add(path, "file", windows && isDeno ? 0o666 : mode & 0o755);
      return descriptors.push({ node, at: 0 }) - 1;
    },
    readSync(descriptor, buffer) {
      const file = descriptors[descriptor], piece = file.node.content.slice(file.at, file.at += buffer.length);
      return buffer.set(piece), piece.length;
    },
    writeSync: (descriptor, bytes) => (descriptors[descriptor].node.content.push(...bytes), bytes.length),
    closeSync() {},
    writeFileSync: (path, bytes) => (locate(path, true).node ?? add(path, "file", 0o644)).content = [...bytes],
  };

  const unlock = (path: string) => Promise.resolve(void (find(path).held = false));
  return {
    fileSystem: diskOn({ fs, kind, hasExactFs: !isDeno, unlock }),
    hold: (path: string, held = true) => find(path).held = held,
    makeJunction: (path: string, target: string) => add(path, "junction").target = target,
    mountVolume: (path: string) => add(path, "volume"),
  };
}
