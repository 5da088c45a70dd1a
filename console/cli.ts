// The command `p4wire-console`. The package's build puts the page beside it.
import { readdirSync, readFileSync } from "node:fs";
import { runCommand } from "./command.ts";

const PAGE = new URL("page/", import.meta.url);

runCommand({
  name: "p4wire-console",
  page: () => new Map(readdirSync(PAGE).map((name) => [name, readFileSync(new URL(name, PAGE), "utf8")])),
});
