// Fills a throwaway server with what the jobs read. Each part is made once, when a job first needs it.
import { randomBytes } from "node:crypto";
import * as fs from "node:fs";
import { join } from "node:path";
import type { P4 } from "../../mod.ts";

export const MIB = 1024 * 1024;
export const SMALL_FILES = 5000;

export class Depot {
  readonly p4: P4;
  #made = new Set<string>();
  #folders = 0;

  constructor(p4: P4) {
    this.p4 = p4;
  }

  /** Opens new text files of about 1 kB for add, 100 to a folder. */
  async addSmallFiles(count: number, folder = `added${this.#folders++}`): Promise<void> {
    const paths = Array.from({ length: count }, (_, i) => join(this.p4.cwd, folder, `d${i / 100 | 0}`, `file${i}.txt`));
    paths.forEach((path, i) => {
      if (i % 100 === 0) fs.mkdirSync(join(path, ".."), { recursive: true });
      fs.writeFileSync(path, `This is a line of the small file with the number ${i}.\n`.repeat(20));
    });
    await this.p4.runAdd("-t", "text", paths);
  }

  /** Small files that are in the workspace too. */
  smallFiles(count: number): Promise<string> {
    return this.#once(`//depot/small${count}/...`, async () => {
      await this.addSmallFiles(count, `small${count}`);
      await this.p4.runSubmit("-d", "Small files");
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
      await this.p4.runAdd("-t", "binary+F", path);
      await this.p4.runSubmit("-d", "A binary");
    });
  }

  async #once(path: string, make: () => Promise<void>): Promise<string> {
    if (!this.#made.has(path)) await make();
    this.#made.add(path);
    return path;
  }
}
