// The P4TICKETS and P4TRUST files have a line `host=user:secret` for each entry.
import { P4Error, reasonOf } from "../errors.ts";
import { hasSystem } from "../runtime/abilities.ts";
import { currentDirectory, hostPaths } from "../platform/host.ts";
import { canRead, canWrite } from "../runtime/permissions.ts";
import { withFileLock } from "../platform/node/locked-file.ts";
import { isSpecialFile, readSmallFile, replaceSmallFile } from "../platform/node/user-file.ts";
import { encodeUtf8 } from "../wire/bytes.ts";
import { decodeTextFile, linesOf } from "../text/text-file.ts";
import { isTicketFor, memoryTicketStore, qualifiedHost, type Ticket, type TicketStore } from "./ticket-store.ts";

const OWNER_READ_ONLY = 0o400;
/** What a trust file has in place of a user. Its fingerprints hold colons, whereas in a ticket's line the user may. */
const TRUST_MARKERS = ["**++**", "++++++", "******"];

function parseLine(line: string): Ticket | undefined {
  const equals = line.indexOf("=");
  const rest = line.slice(equals + 1).trim();
  const colon = TRUST_MARKERS.includes(rest.slice(0, 6)) ? rest.indexOf(":") : rest.lastIndexOf(":");
  if (equals < 0 || colon < 0 || line.trimStart().startsWith("#")) return undefined;
  return {
    Host: line.slice(0, equals).trim(),
    User: rest.slice(0, colon).trim(),
    Ticket: rest.slice(colon + 1).trim(),
  };
}

function formatLine({ Host, User, Ticket }: Ticket): string {
  return `${Host}=${User}:${Ticket}`;
}

/** The parts come from a server, so they must read back as this one entry and nothing else. */
function checkedLine(ticket: Ticket, path: string): string {
  const line = formatLine(ticket);
  const { Host, User, Ticket } = parseLine(line) ?? {};
  if (Host === ticket.Host && User === ticket.User && Ticket === ticket.Ticket && !/\p{Cc}/u.test(line)) return line;
  throw new P4Error(
    "FileError",
    `Refused to store an entry in ${path}: its host, user or secret holds a line break, a separator or outer spaces.`,
  );
}

function readLines(path: string): string[] {
  const bytes = readSmallFile(path);
  return bytes ? linesOf(decodeTextFile(bytes, path)) : [];
}

function failure(action: string, path: string, cause: unknown): P4Error {
  if (cause instanceof P4Error) return cause;
  const advice = "P4TICKETS and P4TRUST must name files that this user may use";
  return new P4Error("FileError", `Cannot ${action} ${path} (${reasonOf(cause)}). ${advice}.`, { cause });
}

/** Puts a line, or none, in place of those for a host and a user. */
async function replaceEntry(path: string, host: string, user: string, replacement?: string): Promise<void> {
  try {
    await withFileLock(path, () => {
      const lines: string[] = [];
      let found = false;
      for (const line of readLines(path)) {
        const ticket = parseLine(line);
        if (!ticket || !isTicketFor(ticket, host, user)) {
          // Stray spaces go, since `p4` would take them as part of the entry.
          lines.push(ticket ? formatLine(ticket) : line);
        } else {
          if (replacement && !found) lines.push(replacement);
          found = true;
        }
      }
      if (!found && !replacement) return;
      if (!found && replacement) lines.push(replacement);
      replaceSmallFile(path, encodeUtf8(lines.map((line) => `${line}\n`).join("")), OWNER_READ_ONLY);
    });
  } catch (thrown) {
    throw failure("update", path, thrown);
  }
}

/** A store in a P4TICKETS or P4TRUST file, which `p4` and other programs may use at the same time. */
export function fileTicketStore(path: string): TicketStore {
  if (!hasSystem()) {
    throw new P4Error(
      "UsageError",
      `This runtime has no disk for ${path}. Use memoryTicketStore(), or your own store.`,
    );
  }
  const file = hostPaths().resolve(currentDirectory() ?? "", path);
  return {
    list() {
      try {
        return readLines(file).flatMap((line) => parseLine(line) ?? []);
      } catch (thrown) {
        throw failure("read", file, thrown);
      }
    },
    async set(ticket) {
      const line = checkedLine({ ...ticket, Host: qualifiedHost(ticket.Host) }, file);
      await replaceEntry(file, ticket.Host, ticket.User, line);
    },
    delete: (host, user) => replaceEntry(file, host, user),
  };
}

/** Reads another store and never writes it: changes lie over it, in memory. */
function overlay(below: TicketStore): TicketStore {
  const added = memoryTicketStore();
  // Hiding by secret lets a ticket show again once another program has renewed it.
  const hidden = new Set<string>();
  async function hide(host: string, user: string): Promise<void> {
    for (const ticket of await below.list()) if (isTicketFor(ticket, host, user)) hidden.add(formatLine(ticket));
  }
  return {
    async list() {
      const stored = (await below.list()).filter((ticket) => !hidden.has(formatLine(ticket)));
      const isRenewed = (ticket: Ticket) => stored.some((other) => isTicketFor(other, ticket.Host, ticket.User));
      return [...stored, ...(await added.list()).filter((ticket) => !isRenewed(ticket))];
    },
    set: (ticket) => hide(ticket.Host, ticket.User).then(() => added.set(ticket)),
    delete: (host, user) => hide(host, user).then(() => added.delete(host, user)),
  };
}

/** The file as far as the runtime lets this program use it, and memory for the rest. */
export function defaultTicketStore(path: string | undefined): TicketStore {
  if (!path || !canRead(path) || isSpecialFile(path)) return memoryTicketStore();
  // The lock and the new content are files beside it.
  const directory = hostPaths().parent(path);
  const file = fileTicketStore(path);
  return canRead(directory) && canWrite(directory) && canWrite(path) ? file : overlay(file);
}
