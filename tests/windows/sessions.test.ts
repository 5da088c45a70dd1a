// Sessions on drive C:. As in support/session.ts, each runs from its recording, and live where there is a p4d.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import process from "node:process";
import { hasP4d, startP4d } from "../../testing.ts";
import { type Windows, windowsTest } from "./wine.ts";

const RECORDINGS = new URL("../recordings/windows/", import.meta.url);

function windowsSession(name: string, file: string, options, body): void {
  const path = new URL(`${file}.msgpack`, RECORDINGS);
  /** The settings go into the registry first, so that the session starts as it would after `p4 set`. */
  async function play(windows: Windows, source) {
    const variables = { P4USER: "dev", P4CLIENT: "ws", P4HOST: "box", P4PORT: source.port ?? "recorded.invalid:1666" };
    await windows.evaluate(({ P4 }, variables) => {
      for (const entry of Object.entries(variables)) new P4().setEnv(...entry);
    }, { ...variables, ...options.variables });
    return await windows.evaluate(
      `async (modules, { port, root, recording }) => {
        const { record, replay } = modules.testing;
        const transport = port ? record(port, { substitutions: { [root]: "/p4root" } }) : replay(Buffer.from(recording));
        const p4 = await new modules.P4({ transport }).connect();
        await (${body})(p4, modules).finally(() => p4.disconnect());
        return port ? [...transport.save()] : transport.assertDone();
      }`,
      source,
    );
  }

  if (hasP4d()) {
    windowsTest(`${name} (live)`, [], async (windows) => {
      await using server = await startP4d(options);
      const recording = await play(windows, { port: server.port, root: server.root });
      if (!process.env.P4WIRE_RECORD) return;
      mkdirSync(RECORDINGS, { recursive: true });
      writeFileSync(path, Uint8Array.from(recording));
    });
  }
  windowsTest(name, [], async (windows) => {
    if (!existsSync(path)) throw new Error(`${file}.msgpack is missing. Make it with: deno task record`);
    await play(windows, { recording: [...readFileSync(path)] });
  });
}

windowsSession(
  "a day's work follows the registry and the code page",
  "days-work",
  { variables: { P4IGNORE: "rules.txt" } },
  async (p4, { assert, fs }) => {
    await p4.saveClient({ ...await p4.fetchClient(), Root: p4.cwd, Description: "Grüße, 世界" });
    assert.equal((await p4.fetchClient()).Description, "Grüße, 世界\n");
    const files = { "rules.txt": "*.log\r\nrules.txt\r\n", "build.log": "kept\r\n", "menü.txt": "Grüße\r\n" };
    for (const [name, text] of Object.entries(files)) fs.writeFileSync(name, text);
    assert.deepEqual((await p4.runReconcile()).map(({ depotFile }) => depotFile), ["//depot/menü.txt"]);
    await p4.runSubmit("-d", "First");
    const [{ depotFile }] = await p4.with({ encoding: "raw" }).runFiles("//...");
    assert.equal(String.fromCharCode(...depotFile), "//depot/men\xfc.txt");
    assert.equal((await p4.runFstat("menü.txt"))[0].clientFile, `${p4.cwd}\\menü.txt`);
    assert.equal((await p4.runPrint("menü.txt"))[1], "Grüße\n");

    await p4.runSync("#none");
    await p4.runSync();
    assert.equal(fs.readFileSync("menü.txt", "utf8"), "Grüße\r\n");
    fs.writeFileSync("stray.txt", "");
    await p4.runClean();
    assert.deepEqual(fs.readdirSync(".").sort(), ["build.log", "menü.txt", "rules.txt"]);
  },
);

windowsSession(
  "on a Unicode server, the charset is the code page",
  "unicode",
  { unicode: true },
  async (p4, { assert, fs }) => {
    await p4.saveClient({ ...await p4.fetchClient(), Root: p4.cwd });
    fs.writeFileSync("世界.txt", "Gr\xfc\xdfe \x80\r\n", "latin1");
    await p4.runAdd("-t", "unicode", "世界.txt");
    await p4.runSubmit("-d", "First");
    await p4.with({ charset: "utf8" }).runSync("-f");
    assert.equal(fs.readFileSync("世界.txt", "utf8"), "Grüße €\r\n");
    await p4.with({ charset: "auto" }).runSync("-f");
    assert.equal(fs.readFileSync("世界.txt", "latin1"), "Gr\xfc\xdfe \x80\r\n");
  },
);
