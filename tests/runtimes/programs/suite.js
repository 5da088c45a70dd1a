// The tests that every runtime runs. They are one session with a server that starts empty, so their order matters.

const PASSWORD = "Runs-everywhere-1";
const TEXT = "Grüße, 世界\n";
const BYTES = Uint8Array.from({ length: 256 }, (_, byte) => byte);
/** Longer than one message, and shrinks to almost nothing. */
export const LONG_TEXT = "All work and no play.\n".repeat(3200);

export function same(actual, expected) {
  const [got, wanted] = [actual, expected].map((value) => JSON.stringify(value));
  if (got !== wanted) throw new Error(`Expected ${wanted?.slice(0, 300)}, got ${got?.slice(0, 300)}`);
}

/** The tests by name, for the given `p4wire` module. The workspace is in memory unless the settings say otherwise. */
export function suite({ P4, P4Error, memoryFileSystem, memoryTicketStore }, settings) {
  const names = { user: "dev", client: "ws", host: "box", cwd: "/ws" };
  const given = { ...names, fileSystem: memoryFileSystem(), ticketStore: memoryTicketStore(), ...settings };
  const connected = (test) => async () => {
    const p4 = await new P4(given).connect();
    await test(p4).finally(() => p4.disconnect());
  };
  return {
    login: async () => {
      await connected(async (p4) => {
        await p4.saveUser(await p4.fetchUser());
        await p4.runPassword("", PASSWORD);
      })();
      await connected(async (p4) => {
        same(await p4.runDepots().catch((error) => error instanceof P4Error && error.errors.length), 1);
        await p4.with({ password: PASSWORD }).runLogin();
        same((await p4.runTickets()).length, 1);
      })();
    },

    forms: connected(async (p4) => {
      await p4.saveClient({ ...await p4.fetchClient(), Root: "/ws", Description: TEXT });
      const spec = await p4.fetchClient();
      same([spec.Description, spec.View], [TEXT, ["//depot/... //ws/..."]]);
      same(p4.parseClient(p4.formatClient(spec)).Description, TEXT);
    }),

    submit: connected(async (p4) => {
      await p4.fileSystem.writeFile("/ws/a.txt", TEXT);
      await p4.fileSystem.writeFile("/ws/data/b.bin", BYTES);
      await p4.fileSystem.writeFile("/ws/long.txt", LONG_TEXT);
      same((await p4.runAdd("a.txt", "data/b.bin", "long.txt")).map(({ type }) => type), ["text", "binary", "text"]);
      same((await p4.runSubmit("-d", "First")).at(-1).submittedChange, "1");
    }),

    queries: connected(async (p4) => {
      const [[change], [history], [line]] = await Promise.all([
        p4.runChanges("-m", 1),
        p4.runFilelog("data/b.bin"),
        p4.with({ tagged: false }).runFiles("a.txt"),
      ]);
      same([change.desc, history.revisions[0].fileSize], ["First", "256"]);
      same(line, "//depot/a.txt#1 - add change 1 (text)");
    }),

    streaming: connected(async (p4) => {
      const files = [];
      for await (const file of p4.stream("fstat", "//...")) files.push(file.clientFile);
      same(files, ["/ws/a.txt", "/ws/data/b.bin", "/ws/long.txt"]);
    }),

    "the workspace is as the submit left it": connected(async (p4) => {
      same(await p4.fileSystem.readTextFile("/ws/long.txt"), LONG_TEXT);
      same((await p4.fileSystem.stat("/ws/long.txt")).writable, false);
      same((await p4.runDiff("-sl", "//...")).map(({ status }) => status), ["same", "same", "same"]);
    }),

    sync: connected(async (p4) => {
      await p4.runSync("#none");
      same(await p4.fileSystem.stat("/ws/a.txt") ?? null, null);
      await p4.runSync();
      same(await p4.fileSystem.readTextFile("/ws/a.txt"), TEXT);
      same([...await p4.fileSystem.readFile("/ws/data/b.bin")], [...BYTES]);
      same((await p4.fileSystem.stat("/ws/a.txt")).writable, false);
    }),

    "a compressed link": async () => {
      await connected(async (p4) => {
        const spec = await p4.fetchClient();
        await p4.saveClient({ ...spec, Options: spec.Options.replace("nocompress", "compress") });
      })();
      await connected(async (p4) => {
        same((await p4.runPrint("long.txt"))[1], LONG_TEXT);
        same((await p4.runHave()).length, 3);
      })();
    },
  };
}

/** Runs the tests in order, up to the first that fails, and gives the names of those that passed. */
export async function runSuite(p4wire, settings) {
  const passed = [];
  for (const [name, test] of Object.entries(suite(p4wire, settings))) {
    await test().catch((cause) => Promise.reject(new Error(`${name}: ${cause?.stack ?? cause}`, { cause })));
    passed.push(name);
  }
  return passed;
}

/** Where there are no sockets, a TCP port must fail with advice. */
export async function checkAdvice({ P4 }, port) {
  const error = await new P4({ port }).connect().catch((error) => error);
  same([error._tag, /p4wire-relay.*wss:\/\//.test(error.message)], ["UsageError", true]);
}

/** Characters from the far ends of each multi-byte table, with their bytes. */
const ENCODED = {
  cp932: ["日ｱ髙", "93fab1fbfc"],
  euc_jp: ["日ｱ丂", "c6fc8eb18fb0a1"],
  gbk: ["中丂€", "d6d0814080"],
  gb18030: ["\ue78d\uffff😀", "a6d98431a4399439fc36"],
  cp949: ["한힣€", "c7d1c652a2e6"],
  cp950: ["十▓€", "a451f9fea3e1"],
  big5hkscs: ["Ê\u0304𧉧中", "88628745a4a4"],
  cp437: ["é", "82"],
};

/** Browsers and workers take these tables from their own decoders. It needs a real server that asks for no password. */
export async function checkEncodings({ P4 }, settings) {
  const p4 = await new P4({ user: "dev", ...settings }).connect();
  try {
    for (const [encoding, [text, hex]] of Object.entries(ENCODED)) {
      await p4.with({ encoding }).run("counter", "text", text);
      const [[read], [raw]] = await Promise.all(
        [encoding, "raw"].map((encoding) => p4.with({ encoding }).run("counter", "text")),
      );
      same([read.value, Array.from(raw.value, (byte) => byte.toString(16).padStart(2, "0")).join("")], [text, hex]);
    }
  } finally {
    await p4.disconnect();
  }
}
