// What `deno doc` knows of the source, with each signature as the source spells it.
import { readFileSync } from "node:fs";

export const ROOT = new URL("../../", import.meta.url);

/** The part of `deno doc --json`, version 2, that is used here. */
interface DocNode {
  name?: string;
  kind?: string;
  location: { filename: string; line: number };
  jsDoc?: { doc?: string; tags?: { kind: string }[] };
  declarationKind?: string;
  def?: Partial<Record<typeof MEMBER_LISTS[number], DocNode[]>> & { target?: DocNode["location"] };
}
interface DocOutput {
  version: number;
  nodes: Record<string, { symbols: { name: string; declarations: DocNode[] }[] }>;
}

const MEMBER_LISTS = ["constructors", "properties", "methods", "indexSignatures"] as const;

export interface Member {
  readonly name: string;
  readonly signature: string;
  readonly comment: string;
}

export interface Declaration extends Member {
  /** Its path in the project. */
  readonly file: string;
  readonly isExported: boolean;
  readonly members: Member[];
}

/** The declaration that starts on a line, without its body. It relies on the layout that `deno fmt` gives. */
function signatureAt({ filename, line }: DocNode["location"]): string {
  const lines = readFileSync(new URL(filename), "utf8").split(/\r?\n/).slice(line);
  const indent = lines[0].search(/\S/), isAlias = /^(export )?type /.test(lines[0]);
  let depth = 0;
  const last = lines.findIndex((text) => {
    depth += text.replace(/[^({[]/g, "").length - text.replace(/[^)}\]]/g, "").length;
    const opensBody = !isAlias && text.search(/\S/) === indent && /\{\}?$/.test(text);
    return opensBody || (depth === 0 && text.endsWith(";"));
  });
  return lines.slice(0, last + 1).join("\n")
    .replace(/\/\*\*.*?\*\/|^\s*\/\/.*?$/gms, "")
    .replace(/\s+/g, " ").replace(/([(<]) /g, "$1").replace(/,? ([)>])/g, "$1").replaceAll("= | ", "= ")
    .replaceAll("= & ", "= ").replace(/^ ?((export|declare|override|async) )*|( \{\}?|;)$/g, "");
}

function memberOf(node: DocNode, name = node.name ?? ""): Member {
  return { name, signature: signatureAt(node.location), comment: node.jsDoc?.doc?.trim() ?? "" };
}

function declarationOf(name: string, node: DocNode): Declaration {
  // Setters and the bodies of overloads have no comment. `deno doc --lint` demands one of everything else.
  const members = MEMBER_LISTS.flatMap((list) => node.def?.[list] ?? [])
    .filter((member) => member.jsDoc?.doc || !member.name)
    .sort((a, b) => a.location.line - b.location.line)
    .map((member) => memberOf(member));
  const file = node.location.filename.slice(ROOT.href.length);
  return { ...memberOf(node, name), file, isExported: node.declarationKind === "export", members };
}

/** What each of these files declares or exports, by its path. A name that is both a class and an interface comes twice. */
export async function declarationsIn(files: readonly string[]): Promise<Map<string, Declaration[]>> {
  const run = await new Deno.Command(Deno.execPath(), { args: ["doc", "--json", "--private", ...files], cwd: ROOT })
    .output();
  if (!run.success) throw new Error(`deno doc failed:\n${new TextDecoder().decode(run.stderr)}`);
  const { version, nodes }: DocOutput = JSON.parse(new TextDecoder().decode(run.stdout));
  if (version !== 2) throw new Error(`This script reads version 2 of deno doc's JSON, and got version ${version}.`);

  // Of the files that export the same thing, one has its declaration and the others refer to that.
  const placeOf = ({ filename, line }: DocNode["location"]) => `${filename}:${line}`;
  const all = Object.values(nodes).flatMap(({ symbols }) => symbols.flatMap(({ declarations }) => declarations));
  const byPlace = new Map(all.map((node) => [placeOf(node.location), node]));
  const resolve = (node: DocNode) => node.def?.target ? byPlace.get(placeOf(node.def.target))! : node;

  return new Map(files.map((file) => [
    file,
    nodes[new URL(file, ROOT).href].symbols.flatMap(({ name, declarations }) =>
      declarations.map((node) => declarationOf(name, resolve(node)))
    ),
  ]));
}
