/** One piece of work for one client, as the benchmark's processes pass it around in JSON. */
export interface Task {
  readonly settings: { port: string; user: string; client: string; cwd: string };
  readonly words: readonly string[];
  /** How often the command runs. */
  readonly times: number;
  /** How often the whole task runs before the clock starts. */
  readonly warmUps?: number;
  /** `all` keeps the results, `stream` drops them as they come, and `slow` also pauses now and then. */
  readonly reading: "all" | "stream" | "slow";
}

export interface Measure {
  readonly ms: number;
  /** The records that came, or for a print its bytes. Clients that do not parse leave it out. */
  readonly count?: number;
  /** The peak resident memory, less that before the work. */
  readonly addedMb?: number;
  readonly importMs?: number;
}
