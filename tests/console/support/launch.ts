/** Starts a program that serves the console, and resolves once it listens. */
export async function launch(runtime, args, options) {
  const program = new Deno.Command(runtime, { ...options, args, stdin: "null", stdout: "piped" }).spawn();
  let output = "";
  for await (const text of program.stdout.pipeThrough(new TextDecoderStream())) {
    if ((output += text).includes("Ctrl-C")) break;
  }
  const url = /http:\S+/.exec(output)?.[0];
  return { program, output, url, [Symbol.asyncDispose]: () => program[Symbol.asyncDispose]() };
}
