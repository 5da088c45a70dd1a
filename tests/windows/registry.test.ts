import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { startP4d } from "../../testing.ts";
import { type Windows, windowsTest } from "./wine.ts";

const USER = "HKCU\\Software\\Perforce\\Environment";
/** Where `p4 set -s` writes. */
const MACHINE = "HKLM\\Software\\WOW6432Node\\Perforce\\Environment";

async function store(windows: Windows, key: string, variables: Record<string, string>, type = "REG_SZ") {
  for (const [name, value] of Object.entries(variables)) {
    await windows.run("reg", "add", key, "/v", name, "/t", type, "/d", value, "/f");
  }
}

windowsTest(
  "the registry comes after P4CONFIG, the process and P4ENVIRO, and the user's before the machine's",
  [],
  async (windows) => {
    await store(windows, MACHINE, { P4PORT: "machine.invalid:1", P4USER: "machine" });
    const user = { p4user: "user", P4CLIENT: "user", P4HOST: "user", P4LANGUAGE: "user", P4CONFIG: "p4config.txt" };
    await store(windows, USER, { ...user, P4ENVIRO: `${windows.root}\\enviro.txt` });
    await store(windows, `${USER}\\Other`, { P4DIFF: "a subkey" });
    writeFileSync(`${windows.linuxRoot}/enviro.txt`, "P4CLIENT=enviro\r\nP4HOST=enviro\r\nP4LANGUAGE=enviro\r\n");
    writeFileSync(`${windows.linuxRoot}/p4config.txt`, "p4client=config\r\n");
    const found = await windows.evaluate(
      ({ P4 }) => {
        const p4 = new P4();
        return [p4.client, p4.host, p4.language, p4.user, p4.port, p4.env("P4DIFF")];
      },
      null,
      { env: { P4CLIENT: "process", P4HOST: "process" } },
    );
    assert.deepEqual(found, ["config", "process", "enviro", "user", "machine.invalid:1", null]);
  },
);

windowsTest("setEnv writes the registry, and any value comes back exactly", [], async (windows) => {
  const values = {
    P4IGNORE: "C:\\Users\\Łukasz 世界\\.p4ignore",
    P4EDITOR: '"C:\\Program Files\\edit.exe" /w & %TEMP% ^',
    P4CLIENTPATH: "C:\\new folder\\",
    P4DIFF: "/f",
    "P4_ssl:host:1666_CHARSET": "utf8",
  };
  await store(windows, MACHINE, { P4USER: "machine" });
  await store(windows, USER, { P4MERGE: "%ProgramFiles%\\a rather long name\\p4merge.exe" }, "REG_EXPAND_SZ");
  await windows.evaluate(({ P4, assert }, values) => {
    const p4 = new P4();
    for (const [name, value] of Object.entries(values)) p4.setEnv(name, value);
    p4.setEnv("P4USER", "user");
    assert.deepEqual([p4.user, new P4().user], ["user", "user"]);
    p4.setEnv("P4USER", "");
    p4.setEnv("P4NEVERSET", "");
    p4.setEnv("P4PASSWD", "secret");
    assert.deepEqual([p4.user, p4.password, new P4().password], ["machine", "secret", ""]);
  }, values);
  const names = [...Object.keys(values), "P4MERGE"];
  const found = await windows.evaluate(({ P4 }, names) => names.map((name) => new P4().env(name)), names);
  assert.deepEqual(found, [...Object.values(values), "%ProgramFiles%\\a rather long name\\p4merge.exe"]);
  const listing = await windows.run("reg", "query", USER);
  assert.match(listing, /P4CLIENTPATH +REG_SZ +C:\\new folder\\\r?$/m);
  assert.doesNotMatch(listing, /P4USER|P4PASSWD/);
});

windowsTest("setEnv writes the P4ENVIRO file instead where there is one", [], async (windows) => {
  const env = { P4ENVIRO: `${windows.root}\\enviro.txt` };
  await windows.evaluate(({ P4 }) => new P4().setEnv("P4USER", "ada"), null, { env });
  assert.equal(readFileSync(`${windows.linuxRoot}/enviro.txt`, "utf8"), "P4USER=ada\n");
  await assert.rejects(windows.run("reg", "query", USER));
});

windowsTest("each key is read once, only when needed, and leaves no file behind", [], async (windows) => {
  await store(windows, USER, { P4USER: "ada" });
  const exports = await windows.evaluate(({ P4, childProcess, process }, temporary) => {
    process.env.TEMP = temporary;
    const keys = [], { spawnSync } = childProcess;
    childProcess.spawnSync = (program, args, options) => (keys.push(args[1]), spawnSync(program, args, options));
    for (let i = 0; i < 3; i++) new P4({ nameEncoding: "utf8" }).with({ cwd: `folder${i}` }).user;
    const before = [...keys];
    return [before, new P4().nameEncoding, new P4().nameEncoding, keys.length];
  }, windows.root);
  assert.deepEqual(exports, [[USER, MACHINE], "cp1252", "cp1252", 3]);
  assert.deepEqual(readdirSync(windows.linuxRoot), []);
});

windowsTest("without leave to run reg.exe, the registry is passed over and setEnv still holds", [], async (windows) => {
  await store(windows, USER, { P4CLIENT: "registry" });
  const flags = ["--permission", "--allow-fs-read=*", "--allow-fs-write=*"];
  const found = await windows.evaluate(
    ({ P4 }) => {
      const p4 = new P4();
      p4.setEnv("P4USER", "ada");
      return [p4.env("P4CLIENT"), p4.user, p4.nameEncoding];
    },
    null,
    { flags },
  );
  assert.deepEqual(found, [null, "ada", "ascii"]);
});

windowsTest(
  "a config file may be in the code page, and the current directory has its long name",
  [],
  async (windows) => {
    writeFileSync(`${windows.linuxRoot}/p4config.txt`, Buffer.from("P4IGNORE=C:\\J\xfcrgen\\rules\r\n", "latin1"));
    const found = await windows.evaluate(
      ({ P4, assert, childProcess, fs, process }) => {
        fs.mkdirSync("A long folder name");
        childProcess.execSync("dir /x > listing.txt", { stdio: "ignore" });
        process.chdir(/\S+~\S+/.exec(fs.readFileSync("listing.txt", "latin1"))[0]);
        assert.match(process.cwd(), /~/);
        return [new P4().ignoreFile, new P4().cwd];
      },
      null,
      { env: { P4CONFIG: "p4config.txt" } },
    );
    assert.deepEqual(found, ["C:\\Jürgen\\rules", `${windows.root}\\A long folder name`]);
  },
);

windowsTest(
  "a login waits for a busy tickets file, and a stored password is for low security only",
  ["p4d"],
  async (windows) => {
    await using server = await startP4d();
    await store(windows, USER, { P4PORT: server.port, P4USER: "dev", P4PASSWD: "Correct-Horse-9" });
    await windows.evaluate(async ({ P4, assert, fs, memoryTicketStore }) => {
      const counterAs = async (settings) => {
        const p4 = await new P4(settings).connect();
        return await p4.runCounter("change").then(() => "admitted", () => "refused").finally(() => p4.disconnect());
      };
      const p4 = await new P4().connect(), password = p4.env("P4PASSWD");
      await p4.saveUser(await p4.fetchUser());
      await p4.runPassword("", password);
      assert.equal(await counterAs({ ticketStore: memoryTicketStore() }), "admitted");

      await p4.with({ password }).runLogin();
      const WITHOUT_SHARING = 0x10000000, held = fs.openSync(p4.ticketFile, WITHOUT_SHARING);
      assert.throws(() => fs.readFileSync(p4.ticketFile), { code: "EBUSY" });
      setTimeout(() => fs.closeSync(held), 200);
      await p4.ticketStore.set({ Host: "other.invalid:1", User: "dev", Ticket: "T" });
      assert.equal((await p4.runTickets()).length, 2);

      await p4.runConfigure("set", "security=2");
      await p4.disconnect();
      const again = await new P4({ password }).connect();
      await again.runPassword(password, `${password}-renewed`);
      await again.runPassword(`${password}-renewed`, password);
      await again.disconnect();
      assert.equal(await counterAs({ ticketStore: memoryTicketStore(), password }), "admitted");
      assert.equal(await counterAs({ ticketStore: memoryTicketStore() }), "refused");
    });
  },
);
