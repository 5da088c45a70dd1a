// Takes out of a built folder what it holds several times, or has no use for.
import { mkdirSync, readdirSync, readFileSync, rmdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join, posix, relative, resolve } from "node:path";

const filesIn = (folder, ending) =>
  readdirSync(folder, { recursive: true }).filter((name) => name.endsWith(ending)).map((name) => join(folder, name));

/** Moves our sources out of every build's source maps into sources/. Those of other packages are left out. */
export function shareSources(folder) {
  const home = join(folder, "sources");
  for (const path of filesIn(folder, ".js.map")) {
    const { sourcesContent = [], ...map } = JSON.parse(readFileSync(path, "utf8"));
    map.sources = map.sources.map((name, at) => {
      if (name.includes("node_modules") || !sourcesContent[at]) return name;
      const inProject = name.replace(/^(\.\.\/)+/, ""), file = join(home, inProject);
      mkdirSync(dirname(file), { recursive: true });
      writeFileSync(file, sourcesContent[at]);
      return posix.join(relative(dirname(path), home).replaceAll("\\", "/"), inProject);
    });
    writeFileSync(path, JSON.stringify(map));
  }
}

/** Keeps the declarations that those of the entry points lead to. */
export function dropUnusedDeclarations(folder, entries) {
  const used = new Set(entries.map((entry) => join(folder, entry)));
  for (const path of used) {
    for (const [, stem] of readFileSync(path, "utf8").matchAll(/(?:from |import\(? ?)"(\.[^"]+)\.[jt]s"/g)) {
      used.add(resolve(dirname(path), `${stem}.d.ts`));
    }
  }
  for (const path of filesIn(folder, ".d.ts")) if (!used.has(path)) rmSync(path);
  const deepestFirst = readdirSync(folder, { recursive: true, withFileTypes: true }).reverse();
  for (const entry of deepestFirst.filter((entry) => entry.isDirectory())) {
    const path = join(entry.parentPath, entry.name);
    if (readdirSync(path).length === 0) rmdirSync(path);
  }
}
