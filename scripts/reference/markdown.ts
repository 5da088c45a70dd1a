// A declaration as Markdown.
import type { Declaration, Member } from "./declarations.ts";

/** The helper types that a longer alias is made of say less than its comment does. */
const LONGEST_ALIAS = 240;

export const code = (text: string): string => text.includes("`") ? `\`\` ${text} \`\`` : `\`${text}\``;

export function table(head: readonly string[], rows: readonly (readonly string[])[]): string {
  const lines = [head, head.map(() => "---"), ...rows];
  return lines.map((cells) => `| ${cells.map((cell) => cell.replaceAll("|", "\\|")).join(" | ")} |`).join("\n");
}

/** Overloads with a `this` only refine the type by a command's flags, which `RecordOf` describes. */
const isShown = ({ signature }: Member) => !signature.includes("(this: ");
const isCall = ({ signature }: Member) => /^(static )?[\w.[\]]+\??[(<]/.test(signature);

function field({ signature, comment }: Member): string[] {
  const plain = signature.replace(/^(static )?(readonly |get )/, "$1").replace("(): ", ": ");
  return [code(plain), comment.replace(/\s+/g, " ")];
}

/** Properties as a table, and then a paragraph for each method. With `heading`, each method's name gets one. */
export function membersText(members: readonly Member[], heading?: string): string {
  const shown = members.filter(isShown), fields = shown.filter((member) => !isCall(member));
  const calls = shown.filter(isCall).map(({ name, signature, comment }, i, all) => {
    const title = heading && name !== all[i - 1]?.name ? `${heading} ${name}\n\n` : "";
    return `${title}${code(signature)}\\\n${comment}`;
  });
  return [...fields.length > 0 ? [table(["Property", "Meaning"], fields.map(field))] : [], ...calls].join("\n\n");
}

export function declarationText({ name, signature, comment, members }: Declaration): string {
  const saysLittle = signature === `interface ${name}` || signature === `class ${name}` ||
    (signature.startsWith("type ") && signature.length > LONGEST_ALIAS);
  const declared = saysLittle ? "" : code(signature.replace(/^(const .*?) = .*/, "$1"));
  return [`## ${name}`, declared, comment, membersText(members)].filter(Boolean).join("\n\n");
}
