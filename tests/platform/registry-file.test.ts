import assert from "node:assert/strict";
import { parseRegistryFile } from "../../src/platform/windows/registry-file.ts";

Deno.test("an exported key gives its text values, and not those of its subkeys", () => {
  const text = String.raw`Windows Registry Editor Version 5.00

[HKEY_CURRENT_USER\Software\Perforce\Environment]
@="no name"
"p4editor"="\"C:\\new\\edit.exe\" /w"
"Count"=dword:00000001
"P4HOST"=""
"Lines"="one
[two]"
"P4IGNORE"=hex(2):25,00,41,00,\
  25,00,fc,00,00,00

[HKEY_CURRENT_USER\Software\Perforce\Environment\Other]
"P4USER"="no"
`;
  assert.deepEqual(Object.fromEntries(parseRegistryFile(text.replaceAll("\n", "\r\n"))), {
    P4EDITOR: '"C:\\new\\edit.exe" /w',
    P4HOST: "",
    LINES: "one\r\n[two]",
    P4IGNORE: "%A%ü",
  });
});
