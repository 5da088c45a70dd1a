// Results and input can hold secrets, so the logger gets only their number.
import { COMMANDS } from "../protocol/command-kinds.ts";
import { Severity } from "../wire/server-message.ts";
import { type CommandLine, describe, isSensitive } from "./arguments.ts";
import type { Outcome } from "./report.ts";
import type { Logger } from "../settings/options.ts";

export function logStart(logger: Logger, line: CommandLine): void {
  tell(logger, "info", describe(line));
}

export function logEnd(logger: Logger, line: CommandLine | undefined, { messages, output }: Outcome): void {
  // Untagged, the value of a counter or a key comes as a notice.
  const withNotices = line && !isSensitive(line) && !COMMANDS.storing.has(line.name);
  for (const { severity, text } of messages) {
    if (severity > Severity.info) tell(logger, severity === Severity.warning ? "warn" : "error", text);
    else if (withNotices) tell(logger, "info", text);
  }
  if (line) tell(logger, "debug", `${describe(line)}: ${output.length} result${output.length === 1 ? "" : "s"}`);
}

export function tell(logger: Logger, level: keyof Logger, text: string): void {
  (async () => await logger[level]?.(text))().catch(() => {/* A broken log must not hide what a command did. */});
}
