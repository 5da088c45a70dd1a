import fc from "npm:fast-check@4";

export const USERS = ["ada", "bob"];
export const CONNECT_TIMEOUT = 30_000, IDLE_TIMEOUT = 10_000;

const often = (usual, rare, weight = 5) => fc.oneof({ weight, arbitrary: fc.constant(usual) }, rare);
const duration = fc.constantFrom(0, 0, 0, 7, 60, 1300, 4100);
/** The caller's code may take longer than any deadline. */
const patience = fc.oneof({ weight: 8, arbitrary: duration }, fc.constant(CONNECT_TIMEOUT + 9000));

const plain = {
  /** How long the server works on it. */
  takes: duration,
  fault: often(undefined, fc.constantFrom("drop before", "drop after", "silence"), 12),
  abortAfter: often(undefined, fc.constantFrom(0, 3, 900, 5003, 45_003)),
  /** A broker's notice comes first. */
  notice: often(false, fc.boolean()),
};

const nested = fc.record({ kind: fc.constantFrom("read", "write"), ...plain });

const call = fc.record({
  /** How long after the one before it is made. `undefined` is in the same task. */
  gap: often(undefined, duration, 2),
  user: often("ada", fc.constantFrom(...USERS), 1),
  kind: fc.constantFrom("read", "read", "read", "write", "write", "prompt", "handler", "stream", "logout"),
  ...plain,
  callback: fc.record({
    takes: patience,
    makes: fc.array(nested, { maxLength: 2 }),
    /** It awaits the call that was made next, if that was made before it began. */
    awaitsNext: often(false, fc.boolean(), 2),
  }),
});

export const worlds = fc.record({
  pipeline: often(true, fc.boolean()),
  opens: duration,
  loggedIn: fc.boolean(),
  login: fc.record({ before: patience, takes: duration, fails: often(false, fc.boolean()) }),
  calls: fc.array(call, { minLength: 2, maxLength: 14, size: "max" }),
});
