import assert from "node:assert/strict";
import { mergeSpec, type Spec } from "../../mod.ts";
import { refuses } from "./support.ts";

const base: Spec = Object.freeze({ Group: "g", Timeout: "1", Description: "Art\n", Users: ["a"], Owners: ["o"] });

Deno.test("changes, additions and removals of different fields are all kept", () => {
  const { Owners: _, ...edited }: Spec = { ...base, Timeout: "2", Subgroups: ["s"] };
  const current = { ...base, Users: ["a", "b"], MaxResults: "9" }, merged = mergeSpec<Spec>(base, edited, current);
  assert.deepEqual(merged, { ...edited, Users: ["a", "b"], MaxResults: "9" });
  assert.notEqual(merged.Users, current.Users);
});

Deno.test("every field that both changed is named, and no value is", () => {
  const edited = { ...base, Timeout: "2", Users: [] }, current = { ...base, Timeout: "3", Users: ["b"] };
  refuses(() => mergeSpec(base, edited, current), /^Someone else has also changed the fields "Timeout", "Users" since/);
  refuses(() => mergeSpec(base, { ...base, Owners: ["p"] }, { ...base, Owners: undefined }), /the field "Owners"/);
});

Deno.test("the same change on both sides, or one that the server would not keep, is no conflict", () => {
  const edited = { ...base, Timeout: "2", Description: "Art", Users: [" a", ""], Subgroups: [] };
  const current = { ...base, Timeout: "2", Description: "New\n", Users: ["b"], Subgroups: ["s"] };
  assert.deepEqual(mergeSpec(base, edited, current), current);
});

Deno.test("a missing spec is named", () => {
  assert.throws(() => mergeSpec(base, undefined as never, base), { _tag: "UsageError", message: /"edited"/ });
});
