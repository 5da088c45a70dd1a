// The methods that are made from names, such as `runChanges`. They have no comments of their own.
import type { Declaration } from "./declarations.ts";
import { code, table } from "./markdown.ts";

const capitalized = (name: string) => name[0].toUpperCase() + name.slice(1);
const typeOf = ({ signature }: { signature: string }) => signature.replace(/^\w+: /, "");

/** `link` gives an exported type's name as a link, and any other word as it is. */
export function shortcutsText(find: (name: string) => Declaration, link: (name: string) => string): string {
  const results = new Map(find("ResultTypes").members.map((member) => [member.name, typeOf(member)]));
  const commands = find("CommandName").signature.match(/(?<=")\w+(?=")/g)!;
  const runName = (command: string) => code(`run${capitalized(command)}`);
  const typed = [...Map.groupBy(commands.filter((name) => results.has(name)), (name) => results.get(name)!)]
    .map(([type, names]) => [names.map(runName).join(", "), type.replace(/\w+/g, link)]);

  const listings = find("Listings").members;
  const forms = find("SpecTypes").members.map((member) => {
    const listing = listings.find(({ signature }) => signature.includes(`"${member.name}"`));
    return [
      code(capitalized(member.name)),
      link(typeOf(member)),
      listing ? code(`iterate${capitalized(listing.name)}`) : "",
    ];
  });

  return `## Shortcuts for commands

\`runChanges(...args)\` is \`run("changes", ...args)\` with a type for its results. These shortcuts give a list of:

${table(["Shortcut", "Each result"], typed)}

These give a list of ${link("P4Result")}: ${commands.filter((name) => !results.has(name)).map(runName).join(", ")}.

## Shortcuts for forms

Each type of form has these, here for \`Client\`:

${
    table(["Shortcut", "What it does"], [
      ["`fetchClient(...args)`", "Runs `p4 client -o`, and gives the spec."],
      ["`saveClient(form, ...args)`", "Runs `p4 client -i` with a spec or its text, and gives the results."],
      ["`deleteClient(...args)`", "Runs `p4 client -d`, and gives the results."],
      ["`parseClient(text)`", 'Is `parseSpec("client", text)`.'],
      ["`formatClient(spec)`", 'Is `formatSpec("client", spec)`.'],
      ["`iterateClients(...args)`", "Runs `p4 clients`, and yields the whole spec of each, for `for await`."],
    ])
  }

${table(["Type of form", "Its spec", "Its iterator"], forms)}`;
}
