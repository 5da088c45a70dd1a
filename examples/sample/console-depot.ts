// Adds to the sample depot what the console has pages for: images, a shelf, locks, streams, protections and a monitor.
import { Buffer } from "node:buffer";
import { crc32, deflateSync } from "node:zlib";
import { memoryFileSystem, memoryTicketStore, P4 } from "../../mod.ts";
import { SAMPLE_LOGIN } from "./depot.ts";

const SPRITE = "main/assets/lander@2x.png";
const LANDER = ["   1111   ", "  112211  ", "  112211  ", " 11111111 ", " 1 1111 1 ", " 1      1 ", "11      11"];
const FIRING = [...LANDER.slice(0, 5), " 1  33  1 ", "11  33  11"];

const SOUND = `export function playEngine(audio: AudioContext): void {
  const rumble = new OscillatorNode(audio, { type: "sawtooth", frequency: 55 });
  rumble.connect(audio.destination);
  rumble.start();
}
`;

const STREAMS = [
  { Stream: "//engine/main", Type: "mainline", Parent: "none", Description: "The engine that the games share." },
  { Stream: "//engine/1.0", Type: "release", Parent: "//engine/main", Description: "Fixes for the first release." },
  { Stream: "//engine/next", Type: "development", Parent: "//engine/main", Description: "Work for the next release." },
  { Stream: "//engine/audio", Type: "development", Parent: "//engine/next", Description: "A mixer for effects." },
];

/** Call it after `fillSampleDepot`. */
export async function extendSampleDepot(port: string): Promise<void> {
  const stores = { fileSystem: memoryFileSystem(), ticketStore: memoryTicketStore() };
  await using p4 = await new P4({ port, host: "sample", cwd: "/", ...SAMPLE_LOGIN, ...stores }).connect();
  async function workspaceOf(user: string): Promise<P4> {
    const own = p4.with({ ...SAMPLE_LOGIN, user, client: `${user}-lander`, cwd: `/work/${user}` });
    await own.runSync("-f");
    return own;
  }

  await drawSprite(await workspaceOf("art"));
  await shelveSound(await workspaceOf("dev"));

  await p4.saveDepot({ ...await p4.fetchDepot("engine"), Type: "stream" });
  for (const stream of STREAMS) {
    const parent = stream.Parent === "none" ? [] : ["-P", stream.Parent];
    const blank = await p4.fetchStream("-t", stream.Type, parent, stream.Stream);
    await p4.saveStream({ ...blank, ...stream });
  }
  const { Protections: [first, ...rest] = [] } = await p4.fetchProtect();
  const release = ["=write group team * -//depot/lander/release/...", "write user build * //depot/lander/release/..."];
  await p4.saveProtect({ Protections: [first, ...release, ...rest] });
  await p4.run("configure", "set", "monitor=1");
}

async function drawSprite(p4: P4): Promise<void> {
  const local = `${p4.cwd}/${SPRITE}`, escaped = SPRITE.replace("@", "%40");
  await p4.fileSystem.writeFile(local, png(LANDER));
  await p4.runAdd("-f", "-t", "binary+l", SPRITE);
  await p4.runSubmit("-d", "Draw the lander");
  await p4.runEdit(escaped);
  await p4.fileSystem.writeFile(local, png(FIRING));
  await p4.runSubmit("-d", "Give the lander a flame");
  await p4.runEdit(escaped);
}

async function shelveSound(p4: P4): Promise<void> {
  const { fileSystem, cwd } = p4, lander = `${cwd}/main/src/lander.ts`;
  const [{ change }] = await p4.with({ input: { Change: "new", Description: "Play a sound while the engine fires" } })
    .records("change", "-i");
  await p4.runEdit("-c", change, lander);
  await fileSystem.writeFile(lander, (await fileSystem.readTextFile(lander)).replace("}", "  muted: boolean;\n}"));
  await fileSystem.writeFile(`${cwd}/main/src/sound.ts`, SOUND);
  await p4.runAdd("-c", change, "main/src/sound.ts");
  await p4.runShelve("-c", change);
  await p4.runLock(lander);
}

/** A picture from rows of digits, each a colour. */
function png(rows: string[], scale = 16): Uint8Array {
  const chunk = (type: string, data: Uint8Array) => {
    const body = Buffer.concat([Buffer.from(type), data]);
    return [int32(data.length), body, int32(crc32(body))];
  };
  const int32 = (value: number) => Buffer.from(value.toString(16).padStart(8, "0"), "hex");
  const scaled = <T>(items: T[]) => items.flatMap((item) => Array<T>(scale).fill(item));
  const pixels = scaled(rows).flatMap((row) => [0, ...scaled([...row].map(Number))]);
  const size = [int32(rows[0].length * scale), int32(rows.length * scale)];
  return Buffer.concat([
    Buffer.from("\x89PNG\r\n\x1a\n", "latin1"),
    ...chunk("IHDR", Buffer.concat([...size, Uint8Array.of(8, 3, 0, 0, 0)])),
    ...chunk("PLTE", Buffer.from("191c2e" + "e4e7f2" + "4f5bd5" + "ffa53d", "hex")),
    ...chunk("IDAT", deflateSync(Uint8Array.from(pixels))),
    ...chunk("IEND", new Uint8Array()),
  ]);
}
