import assert from "node:assert/strict";
import { parseDefinition } from "../../src/forms/definition.ts";
import { formatForm } from "../../src/forms/format.ts";
import { specFromFields } from "../../src/forms/from-fields.ts";
import { definitionOf, refuses } from "./support.ts";

const specFrom = (specdef: string, fields: Record<string, string>) =>
  specFromFields(parseDefinition(specdef), new Map(Object.entries(fields)));

Deno.test("only a list's fields are indexed, and a text ends in one line feed", () => {
  const fields = { Field1: "a", View0: "b", View1: "c", Notes: "d\n \ne", Empty: "", altArg: "job" };
  assert.deepEqual(specFrom("Field1;;View;type:wlist;;Notes;type:text;;Empty;;", fields), {
    Field1: "a",
    View: ["b", "c"],
    Notes: "d\n\ne\n",
  });
});

Deno.test("the user's comments join their lines, and the server's remarks do not", () => {
  const spec = specFrom("Paths;type:wlist;fmt:C;;Files;type:llist;;", {
    Paths0: "",
    PathsComment0: "## First",
    Paths1: "share ...",
    PathsComment1: "## Second",
    Paths2: "",
    Files0: "//depot/a",
    FilesComment0: "edit",
  });
  assert.deepEqual(spec, { Paths: ["## First", "share ... ## Second"], Files: ["//depot/a"] });
});

Deno.test("what the server adds to a form is kept in the spec and left out when it is saved", () => {
  const stream = definitionOf("stream");
  refuses(() => formatForm(stream, { novelty: "1" }), /no field "novelty"/);
  const spec = specFrom("Stream;;", { Stream: "//s/a", extraTag0: "absent", extraTag1: "novelty", novelty: "1" });
  assert.deepEqual(spec, { Stream: "//s/a", novelty: "1" });
  assert.equal(formatForm(stream, { ...structuredClone(spec), streamSpecDigest: "AB" }), "Stream:\t//s/a\n");
});

Deno.test("a site's own list in a stream spec comes as one text, and is saved as lines", () => {
  const specdef = "Stream;;Reviewers;code:750;type:wlist;;Notes1;code:751;type:llist;;";
  const spec = specFrom(specdef, { Stream: "//s/main", Reviewers: "ada\n\tbob\n", Notes1: "" });
  assert.deepEqual(spec, { Stream: "//s/main", Reviewers: ["ada", "bob"] });
  assert.match(formatForm(parseDefinition(specdef), spec), /^Reviewers:\n\tada\n\tbob\n/m);
});
