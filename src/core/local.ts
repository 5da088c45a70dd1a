// What a client does without the server.
import * as Effect from "npm:effect@4/Effect";
import { lazy } from "../runtime/lazy.ts";
import { P4Error, type P4Failure, toP4Error } from "../errors.ts";
import { builtinDefinition } from "../forms/builtin.ts";
import { checkDefinition, parseDefinition, type Spec, type SpecDefinition } from "../forms/definition.ts";
import { formatForm } from "../forms/format.ts";
import { parseForm } from "../forms/parse.ts";
import { specTypeOf } from "../protocol/callbacks/output.ts";
import { pathsFor } from "../files/paths.ts";
import type { P4Attributes } from "../settings/options.ts";
import type { Caller } from "./caller.ts";
import type { Session } from "./session.ts";
import type { Settings } from "../settings/settings.ts";

const importIgnore = lazy(() => import("../files/ignore.ts"));

function definitionOf({ definitions }: Session, type: string): SpecDefinition {
  const specdef = definitions.get(specTypeOf(type)) ?? builtinDefinition(specTypeOf(type));
  if (specdef !== undefined) return parseDefinition(specdef);
  throw new P4Error("FormError", `There is no definition for "${type}" specs. Fetch one first, or call defineSpec.`);
}

export function parseSpec(session: Session, type: string, text: string): Spec {
  if (typeof text !== "string") throw new P4Error("UsageError", `To parse a ${type}, give its form as a string.`);
  return parseForm(definitionOf(session, type), text);
}

export function formatSpec(session: Session, type: string, spec: Spec): string {
  if (typeof spec !== "object" || !spec) throw new P4Error("UsageError", `To format a ${type}, give it as an object.`);
  return formatForm(definitionOf(session, type), spec);
}

export function defineSpec({ definitions }: Session, type: string, specdef: string): void {
  if (typeof type !== "string" || typeof specdef !== "string") {
    throw new P4Error("UsageError", "defineSpec takes two strings: a type of spec, and its definition.");
  }
  checkDefinition(specdef);
  definitions.set(specTypeOf(type), specdef);
}

export function isIgnored(settings: Settings, path: string): Effect.Effect<boolean, P4Failure> {
  return Effect.tryPromise({
    async try() {
      const { IgnoreRules } = await importIgnore();
      const { command } = settings.withCurrentGuards(), { fileSystem, cwd } = command;
      return await new IgnoreRules(command).ignoresFile(pathsFor(fileSystem.style).resolve(cwd, path));
    },
    catch: (thrown) => toP4Error(thrown, "FileError", "Cannot read the ignore rules"),
  });
}

/** A setting's value, unless the session knows better. */
export function attributeOf({ session, settings, credentials }: Caller, name: keyof P4Attributes): unknown {
  const { given, values, environment } = settings;
  if (name === "port" && session.connected) return session.linkSettings!.values.port;
  if (name === "ignoreFile" || name === "clientPath") return settings.withCurrentGuards().values[name];
  if (name !== "password") return values[name];
  const identity = { user: values.user, password: given.password || undefined };
  return credentials.current({ ...identity, ambientPassword: environment.get("P4PASSWD") });
}
