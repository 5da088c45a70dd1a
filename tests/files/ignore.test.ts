import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import fc from "npm:fast-check@4";
import { charsetById, encodingOfCharset, findCharset } from "../../src/text/charsets.ts";
import { isEncoding } from "../../src/text/encodings.ts";
import type { FileSystem } from "../../src/files/file-system.ts";
import { IgnoreRules, type IgnoreSettings } from "../../src/files/ignore.ts";
import { memoryFileSystem } from "../../src/files/memory-file-system.ts";
import { fileError } from "../../src/files/whole-files.ts";
import { ignoreFiles, pathsBelow } from "../mapping/generators.ts";

async function holding(files: Record<string, string | Uint8Array>): Promise<FileSystem> {
  const fileSystem = memoryFileSystem();
  for (const [path, content] of Object.entries(files)) await fileSystem.writeFile(path, content);
  return fileSystem;
}

async function rulesOf(files: Record<string, string | Uint8Array>, settings?: Partial<IgnoreSettings>) {
  return new IgnoreRules({ fileSystem: await holding(files), ignoreFile: ".p4ignore", ...settings });
}

/** Takes names below /w, split at spaces. A trailing slash marks a directory. */
async function check(rules: IgnoreRules, { ignored = "", kept = "" }): Promise<void> {
  for (const [names, expected] of [[ignored, true], [kept, false]] as const) {
    for (const path of names.split(" ").filter(Boolean).map((name) => `/w/${name}`)) {
      assert.equal(await (path.endsWith("/") ? rules.ignoresDirectory(path) : rules.ignoresFile(path)), expected, path);
    }
  }
}

Deno.test("ignore rules: later lines and nearer files win", async () => {
  const rules = await rulesOf({
    "/w/.p4ignore": "# objects\n*.o\n!keep.o\nbuild/\n/top.txt\ndocs/**/*.tmp\n\\#hash\nodd...\n",
    "/w/sub/.p4ignore": "!*.o\nlocal*\n",
  });
  await check(rules, {
    ignored: "a.o x/a.o sub/local1 build/x x/build/y top.txt docs/a/b/c.tmp #hash x/../a.o",
    kept: "keep.o sub/a.o local1 build x/top.txt c.tmp docs/c.tmp a.obj odd1 ../a.o",
  });
});

Deno.test("the config file and .p4root are always ignored", async () => {
  for (const ignoreFile of [".p4ignore", "unset", "", undefined]) {
    const rules = await rulesOf({ "/w/.p4ignore": "!*", "/w/unset": "a" }, { ignoreFile, configName: ".p4config" });
    await check(rules, { ignored: ".p4config x/.p4config .p4root/db.have .p4root/", kept: "a .p4config/a" });
  }
});

Deno.test("P4IGNORE lists names and paths, and the first with a matching rule decides", async () => {
  const files = { "/w/.one": "!a\nb", "/w/.two": "a\nc", "/home/global": "*.log\n!b", "/w/etc/more": "d" };
  const rules = await rulesOf(files, { ignoreFile: ".one; .two;;/home/global:etc/more;/missing", cwd: "/w" });
  await check(rules, { ignored: "b c x/y.log ../y.log d", kept: "a e" });
});

Deno.test("a directory is skipped only when no ! line can reach into it", async () => {
  const anchored = await rulesOf({ "/w/.p4ignore": "out*/\n!/out/*/keep\n!/out2/**.md" });
  await check(anchored, { ignored: "out3/ x/out/ out/a/b/", kept: "src/ out/ out/a/ out/a/keep/x/ out2/a/b/" });
  await check(await rulesOf({ "/w/.p4ignore": "out/\n!keep" }), { kept: "out/ out/keep", ignored: "out/a" });
});

Deno.test("a directory that is skipped holds no file that would be kept", async () => {
  const property = fc.asyncProperty(ignoreFiles, async (text) => {
    const rules = await rulesOf({ "/w/.p4ignore": text });
    for (const directory of pathsBelow("").slice(0, 12)) {
      if (!await rules.ignoresDirectory(`/w/${directory}`)) continue;
      await check(rules, { ignored: pathsBelow(`${directory}/`).join(" ") });
    }
  });
  await fc.assert(property, { seed: 1666, numRuns: 200 });
});

Deno.test("wildcards in the name of an ignore file's directory are plain characters", async () => {
  await check(await rulesOf({ "/w/a...*/.p4ignore": "/x" }), { ignored: "a...*/x", kept: "a...*/b/x" });
});

Deno.test("an ignore file reads the same however it was saved", async () => {
  const text = "*.o\n!keep.o\nbüild/\n";
  const utf16 = Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`, "utf16le");
  const saved = [`\ufeff${text}`, text.replaceAll("\n", "\r"), text.replaceAll("\n", " \t\r\n\n  "), text.trim()];
  for (const content of [...saved, utf16, Buffer.from(utf16).swap16()]) {
    await check(await rulesOf({ "/w/.p4ignore": content }), { ignored: "a.o büild/a", kept: "keep.o a.c" });
  }
});

Deno.test("an ignore file that is there but cannot be read is an error", async () => {
  const fileSystem = await holding({ "/w/.p4ignore": "a", "/v/.p4ignore": "abc\0", "/u/.p4ignore/x": "" });
  const refuse = (path: string) => Promise.reject(fileError("EACCES", "permission denied", path));
  const ignores = (path: string, faults?: Partial<FileSystem>) =>
    new IgnoreRules({ fileSystem: { ...fileSystem, ...faults }, ignoreFile: ".p4ignore" }).ignoresFile(path);
  await assert.rejects(ignores("/w/a", { open: refuse }), { _tag: "FileError", message: /EACCES.*\/w\/\.p4ignore/ });
  assert.deepEqual([await ignores("/v/a"), await ignores("/v/abc")], [false, true]);
  const forClean = new IgnoreRules({ fileSystem, ignoreFile: ".p4ignore", strict: true });
  await assert.rejects(forClean.ignoresFile("/v/a"), { _tag: "FileError", message: /NUL bytes/ });
  assert.equal(await ignores("/u/a"), false);
  assert.ok(await ignores("/w/a", { stat: (path) => path === "/.p4ignore" ? refuse(path) : fileSystem.stat(path) }));
});

Deno.test("on Windows, ignore rules take either slash and any case", async () => {
  const inner = await holding({ "/Work/.p4ignore": "Bin\\\n/obj/*.TMP\n\\#x", "/global": "*.log" });
  const posix = (path: string) => path.slice(2).replaceAll("\\", "/");
  const fileSystem: FileSystem = {
    ...inner,
    style: "windows",
    stat: (path) => inner.stat(posix(path)),
    open: (path) => inner.open(posix(path)),
  };
  const rules = new IgnoreRules({ fileSystem, ignoreFile: ".p4ignore;C:\\global" });
  const names = ["x\\bin\\a", "OBJ/a.tmp", "#x", "a.LOG", "obj\\x\\a.tmp"];
  const answers = await Promise.all(names.map((name) => rules.ignoresFile(`C:\\Work\\${name}`)));
  assert.deepEqual(answers, [true, true, true, true, false]);
  assert.ok(await rules.ignoresDirectory("C:\\Work\\BIN"));

  await inner.writeFile("/global", Buffer.from("# déjà\ncafé.txt", "latin1"));
  await assert.rejects(new IgnoreRules({ fileSystem, ignoreFile: "C:\\global" }).ignoresFile("C:\\Work\\café.txt"), {
    _tag: "FileError",
    message: /C:\\global: the rule "caf.*legacy code page/,
  });
});

Deno.test("5,000 files cost one look for each directory", async () => {
  const inner = await holding({ "/w/.p4ignore": "*0.o" });
  const looks: string[] = [];
  const stat = (path: string) => (looks.push(path), inner.stat(path));
  const rules = new IgnoreRules({ fileSystem: { ...inner, stat }, ignoreFile: ".p4ignore" });
  const answers = await Promise.all(Array.from({ length: 5000 }, (_, at) => rules.ignoresFile(`/w/${at % 7}/${at}.o`)));
  assert.equal(answers.filter(Boolean).length, 500);
  assert.equal(looks.length, 7 + 2);
});

Deno.test("a rule in a legacy charset holds for its bytes and for the name that they spell", async () => {
  const rules = await rulesOf({ "/w/.p4ignore": Uint8Array.of(0xc6) }, { charset: findCharset("cp1251") });
  assert.deepEqual(await Promise.all(["\udcc6", "Ж", "Æ"].map((name) => rules.ignoresFile(`/w/${name}`))), [
    true,
    true,
    false,
  ]);
  for (let id = 0; charsetById(id); id++) assert.ok(isEncoding(encodingOfCharset(charsetById(id)) ?? "utf8"), `${id}`);
});
