// What is special about the forms of users, groups and workspaces.
import type { Spec } from "../../../mod.ts";
import { linesOf } from "../saving/form-save.ts";

export interface FormKind {
  readonly type: "user" | "group" | "client";
  /** Such as "Workspace". */
  readonly noun: string;
  /** Fields to offer although the server leaves them out while they are empty. */
  readonly optional: Spec;
  /** Lists whose order means nothing, so that two people's edits of one always fit together. */
  readonly sets: readonly string[];
  /** For a name that it does not know, the server makes up a form. */
  readonly exists: (spec: Spec) => boolean;
  /** Whether saving takes `-f`, and with it an administrator's rights. */
  readonly needsForce: (spec: Spec, me: string) => boolean;
}

const hasDates = (spec: Spec) => "Update" in spec;
const MEMBERS = ["Subgroups", "Owners", "Users"];

export const USER: FormKind = {
  type: "user",
  noun: "User",
  optional: { JobView: "", Reviews: [] },
  sets: [],
  exists: hasDates,
  needsForce: (spec, me) => spec.User !== me,
};

export const GROUP: FormKind = {
  type: "group",
  noun: "Group",
  optional: { Subgroups: [], Owners: [], Users: [] },
  sets: MEMBERS,
  // The server deletes a group that is saved without any.
  exists: (spec) => MEMBERS.some((field) => linesOf(spec[field]).length > 0),
  needsForce: () => false,
};

export const WORKSPACE: FormKind = {
  type: "client",
  noun: "Workspace",
  optional: { Host: "", Description: "", AltRoots: [], View: [] },
  sets: [],
  exists: hasDates,
  needsForce: (spec, me) => spec.Owner !== me && /\blocked\b/.test(String(spec.Options)),
};
