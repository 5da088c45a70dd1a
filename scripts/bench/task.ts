/**
 * How a client makes its calls:
 * - `run` keeps the results, and `atOnce` also makes all its calls before it waits for one. `records` converts them.
 * - `blocks` is `atOnce` with each call in a block of its own.
 * - `stream` drops them as they come, and `slow` also pauses now and then. `download` pipes one file.
 * - `iterate` fetches every label through the iterator, and `fetchAll` lists them and fetches them at once.
 * - `start` is a whole process that connects and runs the command.
 */
export type Calling =
  | "run"
  | "atOnce"
  | "blocks"
  | "records"
  | "stream"
  | "download"
  | "slow"
  | "iterate"
  | "fetchAll"
  | "start";

/** One piece of work for one client, as the benchmark's processes pass it around in JSON. */
export interface Task {
  readonly settings: { port: string; user: string; client: string; cwd: string; fingerprint?: string };
  readonly words: readonly string[];
  readonly calling: Calling;
  /** How often the command runs. */
  readonly times: number;
  /** How often the whole task runs before the clock starts. */
  readonly warmUps?: number;
}

export interface Measure {
  readonly ms: number;
  /** The results that came, or for a print its bytes. Clients that do not parse leave it out. */
  readonly count?: number;
  /** The longest time between two turns of a timer. */
  readonly stallMs?: number;
  /** The peak resident memory, less that before the work. */
  readonly addedMb?: number;
}
