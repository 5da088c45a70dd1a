import assert from "node:assert/strict";
import { typeErrors } from "../support/type-errors.ts";

Deno.test("in strict TypeScript, our bytes fit the web's APIs, and each callback gets its own API's view", async () => {
  const program = `
    /// <reference lib="dom" />
    import * as Effect from "npm:effect@4/Effect";
    import { P4, type P4Options } from "p4wire";
    import { layer } from "p4wire/effect";
    import { record } from "p4wire/testing";

    declare const p4: P4, file: FileSystemWritableFileStream;
    const [, printed] = await p4.runPrint("a"), download = await p4.download("a");
    for await (const piece of p4.stream("print", "a")) if (piece instanceof Uint8Array) await file.write(piece);
    if (printed instanceof Uint8Array) new Response(printed);
    for (const line of await p4.with({ tagged: false }).runDiff2("a", "b")) new Blob([line]);
    new Blob([await download.bytes(), await p4.fileSystem.readFile("a"), record("127.0.0.1:1").save()]);
    await download.body.pipeTo(file);
    p4.handler = { outputBinary: (bytes) => file.write(bytes) };
    p4.resolver = { resolve: async (merge) => (new Blob([await merge.read(merge.yourPath)]), "s" as const) };

    const options: P4Options = { onLoginRequired: (view) => view.runLogin().then(() => view.user.length) };
    layer({ onLoginRequired: (view) => Effect.asVoid(view.runLogin()) });
    layer(options);
    // @ts-expect-error: the view has a type.
    new P4({ onLoginRequired: (view) => view.noSuchThing });
    const name: string = await p4.tempClient("a", "b", (spec, view) => spec.Client + view.client);
    const email: string = (await p4.records("user", "-o", name))[0].Email;
    console.log(email);
  `;
  assert.equal(await typeErrors(program.trim()), "");
});
