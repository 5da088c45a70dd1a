/**
 * Test code that uses p4wire: record a session with a real server, replay it without one, or start a throwaway p4d.
 *
 * @module
 */
export { hasP4d, type P4d, type P4dOptions, startP4d } from "./src/testing/p4d.ts";
export { record, type Recorder, type RecordOptions } from "./src/testing/record.ts";
export { type Replay, replay, type ReplayOptions, type ReplayServer, serveReplay } from "./src/testing/replay.ts";
