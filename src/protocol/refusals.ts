// Which messages say that something asked for was not done. Severity does not tell: p4d sends many refusals as
// notices, and "up-to-date" as a warning.
import { type P4Message, Severity } from "../wire/server-message.ts";

const EV_EMPTY = 0x11;
/** An id is a subsystem, and then ten bits of code. */
const ids = (subsystem: number, ...codes: number[]) => codes.map((code) => subsystem << 10 | code);
const DM = 6, SERVER = 7, CLIENT = 8, SERVER2 = 18, DM2 = 19;

/** Refusals from any command. */
// deno-fmt-ignore
const REFUSED = [
  ...ids(DM,
    202, 203, 204, 242, 359, 409, 465, // a change, group, user, process or job stays as it was
    250, 251, 252, 253, 254, 255, 256, 257, 258, 259, 260, 264, 449, 461, 551, 552, 556, 638, 721, 725, 759, 926, 927, // integrate
    278, 279, 282, 324, 525, 526, 742, // lock, unlock, resolve and submit
    284, 285, 286, 287, 288, 289, 290, 291, 294, 295, 752, 860, 925, 930, 987, // add, edit and delete
    313, 443, 486, 760, // revert and reopen
    343, 344, 348, 349, 457, 458, 492, 602, 603, 604, 605, // sync
    369, 370, 480, 481, // protections
    463, 464, 488, 489, 491, 494, 528, 529, 530, 952, 953, // duplicate and move
    510, 518, 519, 520, 521, 541, 641, 797, // shelve and unshelve
  ),
  ...ids(DM2, 12, 49, 108, 109), // a stream's spec, a moved file, and overlay mappings
  ...ids(SERVER, 786, 787, 949), ...ids(SERVER2, 247), // push, fetch and `client -d`
  ...ids(CLIENT, 9, 32), // a file that cannot be added
];
/** Outside the view: an answer to a question, but a refusal to bring a file up to date. */
const UNMAPPED = ids(DM, 367, 477);
const UPDATES = /^(sync|update|flush|clean|rec|reconcile)$/;
/** These act on the files that they name, so to find none is a refusal, unless the work is done already. */
const ACTS =
  /^(add|edit|delete|move|rename|lock|reopen|integ|integrate|copy|merge|undo|populate|tag|attribute|(un)?shelve)$/;
const DONE = [...ids(DM, 371, 372, 378, 379, 386, 388, 389, 390, 391, 392, 393), ...ids(SERVER2, 106, 107)];

/** Whether a message is a refusal, whichever command it answers. */
export function isRefusal({ msgid }: P4Message): boolean {
  return REFUSED.includes(msgid);
}

/** Whether a message is a warning that only says that nothing matched, or that nothing was to do. */
export function isIdleWarning(command: string, message: P4Message): boolean {
  const { severity, generic, msgid } = message;
  if (severity !== Severity.warning || generic !== EV_EMPTY || isRefusal(message)) return false;
  return ACTS.test(command) ? DONE.includes(msgid) : !(UPDATES.test(command) && UNMAPPED.includes(msgid));
}
