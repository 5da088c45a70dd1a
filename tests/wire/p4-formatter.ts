// No server sends any format on demand, so a socket hands them to Perforce's own client.
import { once } from "node:events";
import { createServer } from "node:net";
import { FrameWriter } from "../../src/wire/frame-writer.ts";
import { realP4 } from "../support/p4.ts";
import { scratch } from "../support/scratch.ts";
import { messageFields } from "../support/scripted.ts";

const END = "-- end of message --";

/** The text that `p4` makes of each format. */
export async function expandedByP4(messages: { format: string; values: Record<string, string> }[]): Promise<string[]> {
  const writer = new FrameWriter();
  for (const { format, values } of messages) {
    writer.fields(messageFields(1, format, values)).end("client-Message");
    writer.fields(messageFields(1, END)).end("client-Message");
  }
  writer.fields({}).end("release");
  const bytes = writer.take();
  const server = createServer((socket) => socket.on("error", () => {}).resume().write(bytes)).listen(0, "127.0.0.1");
  await once(server, "listening");
  try {
    using home = scratch();
    const p4 = realP4({ port: `127.0.0.1:${server.address().port}`, home: home.path, env: { P4CHARSET: "none" } });
    return (await p4(["info"])).stdout.replaceAll("\r\n", "\n").split(`\n${END}\n`).slice(0, -1);
  } finally {
    await new Promise((resolve) => server.close(resolve));
  }
}
