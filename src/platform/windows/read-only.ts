import { errorCode } from "../../files/whole-files.ts";
import type { Fs } from "../node/fs-calls.ts";

export const READ_ONLY = 0o444;
const WRITABLE = 0o666;

/** Windows refuses most changes to a read-only file, so the step is tried again on a writable one. */
export function despiteReadOnly(fs: Fs, path: string, step: () => unknown, fileStays = false): void {
  try {
    step();
  } catch (thrown) {
    const isRefusal = ["EPERM", "EACCES"].includes(errorCode(thrown) ?? "");
    const stats = isRefusal ? fs.lstatSync(path, { throwIfNoEntry: false }) : undefined;
    if (!stats?.isFile() || stats.mode & 0o200) throw thrown;
    fs.chmodSync(path, WRITABLE);
    try {
      step();
    } catch (again) {
      fs.chmodSync(path, READ_ONLY);
      throw again;
    }
    if (fileStays) fs.chmodSync(path, READ_ONLY);
  }
}
