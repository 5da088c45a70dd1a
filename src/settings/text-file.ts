export { decodeTextFile } from "../text/text-file.ts";
