/**
 * Tools for testing code that uses p4wire.
 *
 * @module
 */
export { hasP4d, type P4d, type P4dOptions, startP4d } from "./src/testing/p4d.ts";
