import { errorCode } from "./whole-files.ts";

/** The codes that say something of the file itself, and that the next try would give again. */
const LASTING = "ENOENT ENOTDIR EISDIR ELOOP EINVAL EILSEQ ENAMETOOLONG EACCES EPERM ERR_ACCESS_DENIED".split(" ");

/** Whether a failure is the machine's, such as a want of descriptors. Nothing about a file follows from it. */
export function isPassingFault(thrown: unknown): boolean {
  const code = errorCode(thrown);
  return code !== undefined && !LASTING.includes(code);
}

/** For `catch`: gives `fallback` for a failure that lies with the file, and throws any other. */
export function ifLasting<T>(fallback: T): (thrown: unknown) => T {
  return (thrown) => {
    if (isPassingFault(thrown)) throw thrown;
    return fallback;
  };
}
