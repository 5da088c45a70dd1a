// Stands between the relay and a server, and fails once, at the message that holds a given text.
import { createConnection, createServer } from "node:net";

export async function faultyLink(port) {
  const sockets = new Set();
  let trap, isDown = false;
  const server = createServer({ noDelay: true }, (near) => {
    if (isDown) return near.destroy();
    const far = createConnection({ port: Number(port.split(":").at(-1)), host: "127.0.0.1", noDelay: true });
    for (const one of [near, far]) sockets.add(one.on("error", () => {}));
    let onAnswer = (bytes) => near.write(bytes), held;
    far.on("data", (bytes) => onAnswer(bytes)).on("close", () => near.end());
    near.on("close", () => held || far.end()).on("data", (bytes) => {
      if (held) return void held.push(bytes);
      if (!trap || !bytes.includes(trap.text)) return void far.write(bytes);
      held = [bytes];
      trap.resolve({
        /** Lets the message reach the server. `instead` takes the place of every answer. */
        deliver(instead = onAnswer) {
          onAnswer = instead;
          for (const bytes of held) far.write(bytes);
          held = undefined;
        },
        drop: () => near.destroy(),
      });
      trap = undefined;
    });
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  return {
    port: `127.0.0.1:${server.address().port}`,
    /** Resolves when the message has come, and holds it back. */
    catch: (text) => new Promise((resolve) => trap = { text, resolve }),
    /** While it is down, it takes no new connection. */
    setDown: (down) => void (isDown = down),
    [Symbol.dispose]() {
      server.close();
      for (const socket of sockets) socket.destroy();
    },
  };
}
