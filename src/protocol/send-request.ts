import { isCaseInsensitive } from "../files/file-system.ts";
import type { Charset } from "../text/charsets.ts";
import { encodeName, type SiteCodec } from "../text/site-codec.ts";
import { type Fields, FrameWriter } from "../wire/frame-writer.ts";
import { COMMANDS } from "./command-kinds.ts";
import type { Command } from "./command.ts";
import { isTextArgument } from "./free-text.ts";
import type { CommandSettings } from "../settings/command-settings.ts";

/** Most commands have the settings of the one before, so their fields are encoded once. */
const encodedSettings = new WeakMap<CommandSettings, { charset: Charset; codec: unknown; bytes: Uint8Array }>();

function encodeArguments(command: Command): (string | Uint8Array)[] {
  const { name, args } = command.request, codec: SiteCodec = command.codec;
  return args.map((arg, at) => {
    if (!codec.names || typeof arg !== "string" || isTextArgument(name, args, at)) return command.encode(arg);
    return COMMANDS.naming.has(name) && command.server.level > 0 ? codec.names.encode(arg) : encodeName(codec, arg);
  });
}

/** Queues the message that starts a command. */
export function sendRequest(command: Command): void {
  const { settings, charset, codec, out, request } = command;
  // Encoding can fail, so all of it comes before the first field is written.
  const args = encodeArguments(command);
  let encoded = encodedSettings.get(settings);
  if (encoded?.charset !== charset || encoded.codec !== codec) {
    encodedSettings.set(settings, encoded = { charset, codec, bytes: FrameWriter.encode(fieldsOf(command)) });
  }
  command.connection.greet(settings);
  for (const arg of args) out.field("", arg);
  out.encoded(encoded.bytes).end(`user-${request.name}`);
}

function fieldsOf(command: Command): Fields {
  const { settings, charset } = command, codec: SiteCodec = command.codec;
  return {
    prog: settings.prog,
    version: settings.version || undefined,
    client: encodeName(codec, settings.client),
    cwd: codec.names ? encodeName(codec, settings.spelledCwd) : settings.spelledCwd,
    // A personal server's workspace moves with its folder, also to another host.
    initroot: settings.initRoot && (codec.names ? encodeName(codec, settings.initRoot) : settings.initRoot),
    host: settings.initRoot ? undefined : settings.host,
    os: settings.fileSystem.style === "windows" ? "NT" : "UNIX",
    user: encodeName(codec, settings.user),
    language: settings.language || undefined,
    unicode: charset.id ? "" : undefined,
    charset: charset.id || undefined,
    utf8bom: settings.tunable("filesys.utf8bom") ?? 1,
    clientCase: isCaseInsensitive(settings.fileSystem) ? 1 : 0,
    tag: settings.tagged ? "" : undefined,
    enableStreams: settings.streams && settings.apiLevel >= 70 ? "" : undefined,
    enableGraph: settings.graph && settings.apiLevel >= 82 ? "" : undefined,
    maxResults: settings.maxresults || undefined,
    maxScanRows: settings.maxscanrows || undefined,
    maxLockTime: settings.maxlocktime || undefined,
    maxOpenFiles: settings.maxopenfiles || undefined,
    maxMemory: settings.maxmemory || undefined,
    progress: settings.progress && 1,
  };
}
