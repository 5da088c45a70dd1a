// Which export goes on which page of the reference.
import config from "../../deno.json" with { type: "json" };
import { type Declaration, declarationsIn } from "./declarations.ts";
import { code, declarationText, membersText } from "./markdown.ts";
import { shortcutsText } from "./shortcuts.ts";

/** An export goes on the first page that matches the path of its source. */
const PAGES = [
  { name: "p4.md", title: "The P4 class", source: /^src\/promise\// },
  { name: "options.md", title: "Options and callbacks", source: /^src\/settings\// },
  { name: "results.md", title: "Results", source: /^src\/results\// },
  { name: "forms.md", title: "Forms", source: /^src\/forms\// },
  { name: "files.md", title: "File systems", source: /file-system\.ts$/ },
  { name: "effect.md", title: "p4wire/effect", source: /^src\/effect\// },
  { name: "relay.md", title: "p4wire/relay", source: /^relay\// },
  { name: "testing.md", title: "p4wire/testing", source: /^src\/testing\// },
  { name: "other.md", title: "Errors, maps and other exports", source: /./ },
];

/** These hold the parts of exports that the package does not export under a name of their own. */
const PARTS = [
  "src/promise/constants.ts",
  "src/core/calls.ts",
  "src/core/report.ts",
  "src/effect/service-types.ts",
  "src/forms/row-types.ts",
];

const NOTE = "<!-- deno-fmt-ignore-file -->\n<!-- Written by `deno task reference` from the doc comments. -->";

const pageOf = ({ file }: Declaration) => PAGES.find(({ source }) => source.test(file))!;
const urlOf = (declaration: Declaration) => `${pageOf(declaration).name}#${declaration.name.toLowerCase()}`;
/** What a program calls comes before the types that it is given. */
const rank = ({ signature }: Declaration) => /^(class|function|const) /.test(signature) ? 0 : 1;
const pageText = (title: string, parts: readonly string[]) => `${[NOTE, `# ${title}`, ...parts].join("\n\n")}\n`;

/** One for each name in each file. Of `P4`, which is an interface and then a class, that is the class. */
function distinct(declarations: readonly Declaration[]): Declaration[] {
  return [...new Map(declarations.map((each) => [`${each.file} ${each.name}`, each])).values()];
}

function indexText(entries: readonly (readonly [name: string, exported: Declaration[]])[]): string {
  const [, main] = entries[0], isInMain = (each: Declaration) => main.some((other) => urlOf(other) === urlOf(each));
  const sections = entries.flatMap(([name, exported]) => {
    const own = exported === main ? main : exported.filter((each) => !isInMain(each));
    const lacked = main.filter((each) => !exported.some((other) => other.name === each.name));
    const shared = `It also has all the other exports of \`p4wire\`, except ${
      lacked.map(({ name }) => code(name)).join(" and ")
    }.`;
    const lines = [...Map.groupBy(own, pageOf)].map(([page, declarations]) => {
      const links = declarations.map((each) => `[${each.name}](${urlOf(each)})`);
      return `- **[${page.title}](${page.name}):** ${links.join(", ")}`;
    });
    return [`## ${name}`, lines.join("\n"), ...own.length < exported.length ? [shared] : []];
  });
  return pageText("Reference", [
    "These pages list every export. To learn p4wire, start with the [guide](../guide.md). In the examples, `p4` is a " +
    "connected client, and imports are left out.",
    ...sections,
  ]);
}

/** The text of each page, by its file's name. */
export async function referencePages(): Promise<Map<string, string>> {
  const byFile = await declarationsIn([...Object.values(config.exports), ...PARTS]);
  const entries = Object.entries(config.exports)
    .map(([name, file]) =>
      [`p4wire${name.slice(1)}`, distinct(byFile.get(file)!.filter(({ isExported }) => isExported))] as const
    );
  const exported = distinct(entries.flatMap(([, declarations]) => declarations)).sort((a, b) => rank(a) - rank(b));

  const everything = [...byFile.values()].flat();
  const find = (name: string) => everything.find((each) => each.name === name)!;
  const link = (name: string) => exported.some((each) => each.name === name) ? `[${name}](${urlOf(find(name))})` : name;

  function textOf(declaration: Declaration): string {
    const { name, comment, members } = declaration;
    if (name === "P4") {
      const own = [...find("P4").members, ...members];
      const calls = find("SpecialCalls").members
        .map((call) => ({ ...call, signature: call.signature.replace(/\): (.*)$/, "): Promise<$1>") }))
        .map((call) => ({ ...call, signature: call.signature.replace(/IfTagged<Tagged, (.*)>\[/, "$1[") }));
      return [
        `## P4\n\n${comment}`,
        `Its attributes are those of ${link("P4Attributes")}, and these:`,
        membersText([...own, ...calls], "###"),
        shortcutsText(find, link),
        `## Constants and version\n\n${membersText(find("P4Constants").members)}`,
      ].join("\n\n");
    }
    if (name === "P4Client") {
      const shortcuts = "The [P4 class](p4.md#run) lists the shortcuts.";
      return [`## P4Client\n\n${comment} ${shortcuts}`, membersText(find("P4ClientCore").members, "###")].join("\n\n");
    }
    // A base that has no entry of its own shows its members here.
    const [, own, base] = /^(interface \w+) extends (\w+)$/.exec(declaration.signature) ?? [];
    if (!base || link(base) !== base) return declarationText(declaration);
    return declarationText({ ...declaration, signature: own, members: [...members, ...find(base).members] });
  }

  const pages = PAGES.map((page) =>
    [page.name, pageText(page.title, exported.filter((each) => pageOf(each) === page).map(textOf))] as const
  );
  return new Map([["README.md", indexText(entries)], ...pages]);
}
