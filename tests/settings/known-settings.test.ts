import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { OBEYED, REFUSED, type Rows, WITHOUT_MEANING } from "../../src/known-settings.ts";

const root = new URL("../../", import.meta.url);
const read = (path: string) => readFileSync(new URL(path, root), "utf8");
const namesIn = (rows: Rows) => rows.flatMap(([names]) => names.split(" "));

Deno.test("the manual lists the settings as the code does", () => {
  const section = read("docs/settings.md").split("## What is obeyed")[1].split("\n## ")[0];
  const listed = section.split("\n").filter((line) => /^\| \w/.test(line) || line.startsWith("| `"));
  const table = (head: string, rows: Rows) => [
    head,
    ...rows.map(([names, note]) => `| \`${names.replaceAll(" ", "`, `")}\` | ${note} |`),
  ];
  assert.deepEqual(listed.map((line) => line.replace(/ +/g, " ")), [
    ...table("| Obeyed | Decides |", OBEYED),
    ...table("| Refused | When |", REFUSED),
    ...table("| Of no meaning here | Why |", WITHOUT_MEANING),
  ]);
});

Deno.test("the settings that the code names are those that are listed as obeyed", () => {
  const files = readdirSync(new URL("src", root), { recursive: true, encoding: "utf8" })
    .filter((path) => path.endsWith(".ts") && !/known-settings|^testing/.test(path));
  const named = files.flatMap((path) =>
    read(`src/${path}`).match(/(?<=")(P4[A-Z]+|(filesys|lbr|net|ssl|sys)\.[a-z\d.]+)(?=")/g) ?? []
  );
  assert.deepEqual([...new Set(named)].sort(), namesIn(OBEYED).sort());
  assert.deepEqual(namesIn(WITHOUT_MEANING).filter((name) => named.includes(name)), []);
});
