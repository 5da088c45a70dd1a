import assert from "node:assert/strict";
import { P4Error } from "../../mod.ts";

/** The error of a call that must fail with this tag. */
export async function failure(call, tag, pattern = /./) {
  const error = await (async () => await (typeof call === "function" ? call() : call))().then(
    () => assert.fail(`Expected a ${tag}`),
    (thrown) => thrown,
  );
  assert.ok(error instanceof P4Error, error);
  assert.equal(error._tag, tag, error.message);
  assert.match(error.message, pattern);
  return error;
}

/** Makes the client `ws`, and submits the files as one change. */
export async function submit(p4, files, description = "Add files") {
  await p4.saveClient({ ...await p4.fetchClient(), Root: p4.cwd });
  for (const [name, content] of Object.entries(files)) await p4.fileSystem.writeFile(`${p4.cwd}/${name}`, content);
  await p4.runAdd("-f", Object.keys(files));
  return await p4.runSubmit("-d", description);
}

export const numbered = (count) => Object.fromEntries(Array.from({ length: count }, (_, i) => [`f${i}.txt`, `${i}\n`]));

export const counterOf = async (p4, name = "change") => (await p4.runCounter(name))[0].value;

export const tick = () => new Promise((resolve) => setTimeout(resolve));
