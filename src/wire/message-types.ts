/** An error, a warning or a notice. */
export interface P4Message {
  /** From `P4.E_EMPTY` (0) to `P4.E_FATAL` (4). */
  readonly severity: number;
  /** The class of the cause, such as `P4.EV_PROTECT`. */
  readonly generic: number;
  /** The number that identifies this message in every release and language. */
  readonly msgid: number;
  /** The message as a person reads it. */
  readonly text: string;
  /** The values that went into the text, by name. */
  readonly dict: Readonly<Record<string, string>>;
  /** The format that `msgid` stands for, such as `%change% deleted.` A message that arose on the client has none. */
  readonly fmt?: string;
}
