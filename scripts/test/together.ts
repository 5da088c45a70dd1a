// Loads the test files that its arguments name into one process.
import { pathToFileURL } from "node:url";
import { testFile } from "../../tests/support/test-file.ts";

for (const path of Deno.args) await import(testFile.url = pathToFileURL(path).href);
