// What the P4 class's copy of Effect does without. No effect, cause or context of that copy reaches a user, so none is
// ever printed, compared, traced or measured. Bundlers cannot tell, since all of that hangs on prototypes.
//
// To update Effect, read these changes against its new source, and then change REVIEWED_VERSION.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { modules } from "../packages.mjs";

const REVIEWED_VERSION = "4.2.1";

const PRINTING = ["toJSON", "toString"];
const COMPARING = ["Equal.symbol", "Hash.symbol"];
const NOTHING = "() => undefined";

export const EFFECT_CHANGES = {
  "effect/dist/internal/core.js": {
    without: [...PRINTING, ...COMPARING, "NodeInspectSymbol", "annotate"],
    values: {
      // Only a cause's first failure is reported, so a repeated one does no harm.
      dedupeReasons: "(self, that) => self.concat(that)",
    },
    edits: [
      ["const opHash = Hash.string(options.op);", ""],
      ["fiber.cache.stackFrame && needsStackFrame(cause)", "false"],
      [/annotations !== constEmptyAnnotations && .*annotations\.size > 0/, "false"],
    ],
  },
  "effect/dist/internal/result.js": { without: [...PRINTING, ...COMPARING] },
  "effect/dist/Utils.js": { values: { internalCall: "(body) => body()" } },
  // A context holds a scope and little else, so a copy of its map costs less than the layers that avoid one.
  "effect/dist/Context.js": {
    without: ["toJSON", "of", "context", "use", "useSync"],
    values: {
      makeUnsafe: "(mapUnsafe) => ({ mapUnsafe, cacheRoot: {} })",
      lookup: "({ mapUnsafe }, key) => mapUnsafe.has(key) ? mapUnsafe.get(key) : notFound",
      addUnsafe: "(self, key, service) => makeUnsafe(new Map(self.mapUnsafe).set(key, service))",
      merge: "/*#__PURE__*/ dual(2, (self, that) => makeUnsafe(new Map([...self.mapUnsafe, ...that.mapUnsafe])))",
      serviceNotFoundError: "({ key }) => new Error(`Service not found: ${key}`)",
      Proto: "undefined",
      OverlayProto: "undefined",
    },
    edits: [["options?.fiberCached", "false"]],
  },
  "effect/dist/internal/effect.js": {
    without: [...PRINTING, ...COMPARING, "currentSpanLocal"],
    values: {
      continuationMarksStack: "true",
      fiberStackAnnotations: NOTHING,
      deriveFiberContextCache: NOTHING,
      logLevelColors: "undefined",
      fiberInterrupt: "(self) => withFiber((parent) => (self.interruptUnsafe(parent.id), asVoid(fiberAwait(self))))",
      arrayValues: "undefined",
      // The user's Effect looks in a global for its current fiber, and must not find one of ours.
      getCurrentFiber: "() => running.fiber",
      makeFiberContextCache: `({ mapUnsafe }) => ({ ${[
        "scheduler: mapUnsafe.get(SchedulerKey) ?? Scheduler.getDefaultScheduler()",
        "maxOpsBeforeYield: mapUnsafe.get(MaxOpsBeforeYieldKey) ?? defaultMaxOpsBeforeYield",
        "preventYield: mapUnsafe.get(PreventSchedulerYieldKey) ?? defaultPreventSchedulerYield",
      ]} })`,
    },
    edits: [
      ["export const getCurrentFiber", "const running = { fiber: undefined }; $&"],
      [/globalThis\[currentFiberTypeId\]/g, "running.fiber"],
      [/(?<=^ *)(this\.cache\.runtimeMetrics|this\.supervisor|fiber\.supervisor)\b.*;$/gm, ""],
      ["if (this.cache.stackFrame) {", "if (false) {"],
      [/if \(annotations\) (?=\{\s*cause = causeAnnotateMap)/, "if (false) "],
      ["cache.span !== undefined || cache.stackFrame !== undefined", "false"],
      ["cache.tracerContext ? cache.tracerContext(current, this) : ", ""],
      ['new UnknownError(cause, "An error occurred in Effect.tryPromise")', "cause"],
      // A sandbox may throw when a module looks for Node's globals as it loads. These look later, or use the web's.
      [
        /const AsyncResource = \S*\(\(\) => \{([^]*?)\n\}\)\(\);/,
        "let AsyncResource; const findAsyncResource = () => {$1\n};",
      ],
      ["() => AsyncResource === undefined ?", "() => !(AsyncResource ??= findAsyncResource() ?? false) ?"],
      ["globalThis.process?.hrtime", "undefined"],
    ],
  },
  "effect/dist/Scheduler.js": {
    edits: [
      [/const setTimer = (typeof globalThis\.setImmediate [^]*?\n\});/, "const setTimer = (task) => ($1)(task);"],
      // With webpack, Next.js warns of the bare name in an edge route.
      [/(new|typeof) MessageChannel/g, "$1 globalThis.MessageChannel"],
    ],
  },
};

/** Code from one of these shows that the core has begun to use a part of Effect that these changes break. */
const BROKEN = /[\\/]effect[\\/]dist[\\/](Equal|Hash|Formatter|Inspectable|Redactable|Tracer|Metric|References)\.js$/;

/** Fails unless the changes hold for this Effect, and for the modules that have code in a bundle. */
export function checkPruning(ids) {
  const { version } = JSON.parse(readFileSync(join(modules, "effect/package.json"), "utf8"));
  const advice = "See scripts/build/pruned-effect.mjs.";
  if (version !== REVIEWED_VERSION) throw new Error(`Effect is ${version}, and not ${REVIEWED_VERSION}. ${advice}`);
  const broken = ids.filter((id) => BROKEN.test(id));
  if (broken.length > 0) throw new Error(`The P4 class's copy of Effect cannot use ${broken.join(", ")}. ${advice}`);
}
