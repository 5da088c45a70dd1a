// Where names have an encoding of their own, this tells free text from them. All that is not listed is a name.

const TEXT_COMMANDS = /^(configure|counters?|job(s|spec)?|keys?|logappend|property)$/;
/** By command, the flags that free text follows. */
const TEXT_FLAGS = new Map([["attribute", /^-[nv]/], ["grep", /^-e/], ["populate", /^-d/], ["submit", /^-d/]]);
const TEXT_FIELDS = /^(desc(ription)?|data|matchedLine|FullName|JobView|Password|(open)?attr\w*-.*)[\d,]*$/i;

/** Whether an argument of a command is free text. */
export function isTextArgument(command: string, args: readonly unknown[], at: number): boolean {
  const isFlag = (arg: unknown) => typeof arg === "string" && TEXT_FLAGS.get(command)?.test(arg) === true;
  return TEXT_COMMANDS.test(command) || isFlag(args[at]) || isFlag(args[at - 1]) && `${args[at - 1]}`.length === 2;
}

/** Whether a field of a command's records or form is free text. */
export function isTextField(command: string, field: string): boolean {
  return TEXT_COMMANDS.test(command) || TEXT_FIELDS.test(field);
}
