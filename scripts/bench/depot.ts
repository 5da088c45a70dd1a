// Fills a throwaway server with what the jobs read. Each part is made once, when a job first needs it.
import { randomBytes } from "node:crypto";
import * as fs from "node:fs";
import { join } from "node:path";
import type { P4 } from "../../mod.ts";

export const MIB = 1024 * 1024;
export const SMALL_FILES = 5000;

/** Lines that are the same for the same seed. As in real code, one in five is blank or a brace. */
function sourceCode(length: number, kinds: number, seed: number): string[] {
  let state = seed;
  const below = (limit: number) => (state = state * 48271 % 0x7fffffff) % limit;
  return Array.from({ length }, () => ["\n", "}\n"][below(10)] ?? `  total += weight(item, ${below(kinds)});\n`);
}

function edited(lines: string[], every: number): string[] {
  return lines.map((line, i) => i % every === every - 1 ? `  // changed: ${line}` : line);
}

export class Depot {
  readonly p4: P4;
  #made = new Set<string>();
  #folders = 0;

  constructor(p4: P4) {
    this.p4 = p4;
  }

  /** Opens new files of about 1 kB for add, 100 to a folder. */
  async addSmallFiles(count: number, folder = `added${this.#folders++}`, type = "text"): Promise<string> {
    const paths = Array.from({ length: count }, (_, i) => join(this.p4.cwd, folder, `d${i / 100 | 0}`, `file${i}.txt`));
    paths.forEach((path, i) => {
      if (i % 100 === 0) fs.mkdirSync(join(path, ".."), { recursive: true });
      fs.writeFileSync(path, `This is a line of the small file with the number ${i}.\n`.repeat(20));
    });
    await this.p4.runAdd("-t", type, paths);
    return `//depot/${folder}/...`;
  }

  /** Small files that are in the workspace too. */
  smallFiles(count: number, type = "text"): Promise<string> {
    const folder = `small-${type}${count}`;
    return this.#once(`//depot/${folder}/...`, async () => {
      await this.p4.runSubmit("-d", "Small files", await this.addSmallFiles(count, folder, type));
    });
  }

  /** Takes a folder out of the workspace, as if it had never been synced. */
  async forget(files: string): Promise<string> {
    await this.p4.with({ exceptionLevel: 1 }).runSync("-k", `${files}#none`);
    fs.rmSync(join(this.p4.cwd, files.split("/")[3]), { recursive: true, force: true });
    return files;
  }

  /** Files that were moved behind Perforce's back, with every tenth line changed. Their lines are of `kinds` kinds. */
  movedFiles(count: number, length: number, kinds: number): Promise<string> {
    const folder = `moved${count}`;
    return this.#once(`//depot/${folder}/...`, async () => {
      const files = Array.from({ length: count }, (_, i) => sourceCode(length, kinds, i + 1));
      const paths = files.map((lines, i) => this.#write(`${folder}/old/file${i}.c`, lines));
      await this.#submit(`//depot/${folder}/...`, "text", paths);
      fs.rmSync(join(this.p4.cwd, folder, "old"), { recursive: true });
      files.forEach((lines, i) => this.#write(`${folder}/new/renamed${count - i}.c`, edited(lines, 10)));
    });
  }

  /** An open file in which every hundredth line has changed. */
  editedFile(length: number): Promise<string> {
    return this.#once(`//depot/edited${length}`, async () => {
      const lines = sourceCode(length, 1e9, 1), path = this.#write(`edited${length}`, lines);
      await this.#submit(path, "text");
      await this.p4.runEdit(path);
      this.#write(`edited${length}`, edited(lines, 100));
    });
  }

  labels(count: number): Promise<string> {
    return this.#once(`${count} labels`, async () => {
      for (let i = 0; i < count; i++) await this.p4.saveLabel(await this.p4.fetchLabel(`label${i}`));
    });
  }

  /** Branches of the small files. */
  manyFiles(count: number): Promise<string> {
    return this.#once(`//depot/many${count}/...`, async () => {
      const source = await this.smallFiles(SMALL_FILES);
      for (let i = 0; i < count / SMALL_FILES; i++) await this.p4.runPopulate(source, `//depot/many${count}/b${i}/...`);
    });
  }

  /** Random bytes, which the server stores uncompressed so that it is not the bottleneck. */
  binary(size: number): Promise<string> {
    return this.#once(`//depot/binary${size}`, async () => {
      const path = join(this.p4.cwd, `binary${size}`), piece = randomBytes(16 * MIB);
      for (let written = 0; written < size; written += piece.length) fs.appendFileSync(path, piece);
      await this.#submit(path, "binary+F");
    });
  }

  #write(name: string, lines: string[]): string {
    const path = join(this.p4.cwd, name);
    fs.mkdirSync(join(path, ".."), { recursive: true });
    fs.writeFileSync(path, lines.join(""));
    return path;
  }

  async #submit(pattern: string, type: string, paths = [pattern]): Promise<void> {
    await this.p4.runAdd("-t", type, paths);
    await this.p4.runSubmit("-d", "Bench", pattern);
  }

  async #once(path: string, make: () => Promise<void>): Promise<string> {
    if (!this.#made.has(path)) await make();
    this.#made.add(path);
    return path;
  }
}
