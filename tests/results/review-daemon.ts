// Perforce's review daemon in both styles. `flags.test.ts` type-checks it, and it must need no cast.
import type { P4 } from "../../mod.ts";

export interface Mail {
  from: string;
  to: string[];
  subject: string;
  files: string[];
}

/** Mails each change since the last round to those who review its files. Gives the change that it started after. */
export async function reviewWithRun(p4: P4, send: (mail: Mail) => void): Promise<string> {
  const [{ value: last }] = await p4.runCounter("review");
  for (const { change, email } of await p4.runReview("-t", "review")) {
    const readers = await p4.runReviews("-c", change);
    const [{ desc, depotFile = [] }] = await p4.runDescribe("-s", change);
    send({ from: email, to: readers.map((reader) => reader.email), subject: `${change}: ${desc}`, files: depotFile });
    await p4.runCounter("review", change);
  }
  return last;
}

export async function reviewWithRecords(p4: P4, send: (mail: Mail) => void): Promise<string> {
  const [{ value: last }] = await p4.records("counter", "review");
  for (const { change, email } of await p4.records("review", "-t", "review")) {
    const readers = await p4.records("reviews", "-c", change);
    const [{ desc, depotFile }] = await p4.records("describe", "-s", change);
    send({ from: email, to: readers.map((reader) => reader.email), subject: `${change}: ${desc}`, files: depotFile });
    await p4.records("counter", "review", change);
  }
  return last;
}
