// A piece of an administrator's work that starts at a button: it looks at the server, asks, and then writes.
import type { P4 } from "../../../mod.ts";
import { reasonFor } from "../parts/loading.ts";
import { button } from "../parts/widgets.ts";
import { Outcome } from "../saving/outcome.ts";
import { ask, type Question } from "../saving/question.ts";
import { apart, type Write, write } from "../saving/write.ts";

export interface Task {
  readonly question: Question;
  readonly write: Write<true>;
}

/** `prepare` only reads. The outcome is a notice about `subject`, since the work often takes its page away. */
export function taskButton(label: string, subject: string, prepare: (p4: P4) => Promise<Task>): HTMLElement {
  const outcome = new Outcome(subject);
  const element = button(label, async () => {
    outcome.clear();
    const task = await apart(prepare).catch((error) => outcome.say({ tone: "bad", text: reasonFor(error) }));
    if (task && element.isConnected && await ask(task.question)) await write(task.write, outcome);
  });
  return element;
}
