/** Path arithmetic in one syntax. It never looks at a disk. */
export interface Paths {
  readonly separator: "/" | "\\";
  isAbsolute(path: string): boolean;
  /** `path` as seen from the directory `base`, without `.`, `..`, or doubled and trailing separators. */
  resolve(base: string, path: string): string;
  /** Appends a name as it is. */
  join(directory: string, name: string): string;
  /** The directory that holds a path. A root is its own parent. */
  parent(path: string): string;
  /** The last part of a path; empty for a root. */
  name(path: string): string;
  /** Whether a path is the root or lies below it, going by its text alone. */
  isWithin(root: string, path: string): boolean;
}

interface Syntax {
  readonly separator: "/" | "\\";
  /** Matches an absolute path that needs no work. It may miss some. */
  isClean(path: string): boolean;
  isAbsolute(path: string): boolean;
  /** Spells every separator the same way. */
  unify(path: string): string;
  /** The root that a unified path starts with, ending in a separator; empty when it has none. */
  rootOf(path: string): string;
  /** Puts a unified path that is not absolute on top of a base. */
  anchor(base: string, path: string): string;
  foldCase(path: string): string;
}

const UNCLEAN_POSIX = /\/\.{0,2}(?:\/|$)/;
const UNCLEAN_WINDOWS = /\/|\\\.{0,2}(?:\\|$)/;
const DRIVE = /^[a-z]:/i;
const WINDOWS_ROOT = /^(?:[a-z]:(?=\\)|\\\\\?\\UNC\\[^\\]+\\[^\\]+|\\\\[^\\]+\\[^\\]+)/i;

const posix: Syntax = {
  separator: "/",
  isClean: (path) => path[0] === "/" && !UNCLEAN_POSIX.test(path),
  isAbsolute: (path) => path[0] === "/",
  unify: (path) => path,
  rootOf: (path) => path[0] === "/" ? "/" : "",
  anchor: (base, path) => base ? `${base}/${path}` : path,
  foldCase: (path) => path,
};

const windows: Syntax = {
  separator: "\\",
  isClean: (path) => path[2] === "\\" && DRIVE.test(path) && !UNCLEAN_WINDOWS.test(path),
  isAbsolute: (path) => WINDOWS_ROOT.test(windows.unify(path)),
  unify: (path) => path.replaceAll("/", "\\"),
  rootOf(path) {
    const root = WINDOWS_ROOT.exec(path)?.[0];
    return root ? `${root}\\` : path[0] === "\\" ? "\\" : "";
  },
  anchor(base, path) {
    if (path[0] === "\\") return windows.rootOf(base).slice(0, -1) + path;
    if (!DRIVE.test(path)) return base ? `${base}\\${path}` : path;
    // "d:name" is relative to the current directory of that drive, which is known only for the base's own.
    const drive = path.slice(0, 2);
    return `${base.toLowerCase().startsWith(drive.toLowerCase()) ? base : drive}\\${path.slice(2)}`;
  },
  foldCase: (path) => path.toLowerCase(),
};

function pathsIn(syntax: Syntax): Paths {
  const { separator, isClean, isAbsolute, unify, rootOf, anchor, foldCase } = syntax;

  function normalise(path: string): string {
    if (isClean(path)) return path;
    const unified = unify(path);
    const root = rootOf(unified);
    const names: string[] = [];
    for (const name of unified.slice(root.length).split(separator)) {
      if (name === "" || name === ".") continue;
      if (name !== "..") names.push(name);
      else if (names.length > 0 && names.at(-1) !== "..") names.pop();
      else if (!root) names.push(name);
    }
    return root + names.join(separator) || ".";
  }

  function join(directory: string, name: string): string {
    return directory.endsWith(separator) || directory.endsWith("/") ? directory + name : directory + separator + name;
  }

  return {
    separator,
    isAbsolute,
    join,
    resolve: (base, path) => normalise(isAbsolute(path) ? path : anchor(unify(base), unify(path))),
    parent(path) {
      const clean = normalise(path);
      return clean.slice(0, Math.max(clean.lastIndexOf(separator), rootOf(clean).length)) || ".";
    },
    name(path) {
      const clean = normalise(path);
      return clean.slice(clean.lastIndexOf(separator) + 1);
    },
    isWithin(root, path) {
      const outer = foldCase(normalise(root));
      const inner = foldCase(normalise(path));
      return inner === outer || inner.startsWith(join(outer, ""));
    },
  };
}

const PATHS = { posix: pathsIn(posix), windows: pathsIn(windows) };

export function pathsFor(style: "posix" | "windows"): Paths {
  return PATHS[style];
}
