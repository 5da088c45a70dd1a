// Records, messages, and the content of printed files.
import { P4Error } from "../../errors.ts";
import { parseDefinition } from "../../forms/definition.ts";
import { specFromFields } from "../../forms/from-fields.ts";
import { specdefOf } from "../../forms/from-spec.ts";
import { parseForm } from "../../forms/parse.ts";
import { UTF8 } from "../../text/encodings.ts";
import { decodeName, type SiteCodec } from "../../text/site-codec.ts";
import { decodeUtf8, NO_BYTES } from "../../wire/bytes.ts";
import { MAX_MESSAGE_BYTES } from "../../wire/frame-reader.ts";
import { type FieldDecoder, isField, RecordReader } from "../../wire/record-reader.ts";
import { type P4Record, RecordBuilder } from "../../wire/records.ts";
import type { RpcMessage } from "../../wire/rpc-message.ts";
import { isAside, localMessage, messageFromFields, Severity } from "../../wire/server-message.ts";
import { COMMANDS } from "../command-kinds.ts";
import type { Callbacks, Command } from "../command.ts";
import { isTextField } from "../free-text.ts";
import { AnnotatedLines } from "./annotated-lines.ts";
import { forgetAnswers } from "./dialogue.ts";

/** "Unicode server permits only unicode enabled clients." */
const UNICODE_CLIENTS_ONLY = 7190;

const FORM_ALIASES = new Map([
  ["workspace", "client"],
  ["changelist", "change"],
  ["submit", "change"],
  ["shelve", "change"],
  ["jobs", "job"],
]);

/** The type of spec that a command reads or writes. */
export function specTypeOf(commandName: string): string {
  return FORM_ALIASES.get(commandName) ?? commandName;
}

function fieldDecoder(command: Command): (bytes: Uint8Array, field: string) => string {
  const codec: SiteCodec = command.codec, names = codec.names ?? codec;
  if (codec === UTF8 || command.raw) return command.decode;
  return (bytes, field) => {
    const name = decodeName(names, bytes);
    return /[^\0-\x7f]/.test(name) && isTextField(command.request.name, field) ? codec.decode(bytes) : name;
  };
}

/** Lets a codec with two encodings see how the lines of a form came. */
function noteForm({ codec, request, connection }: Command, message: RpcMessage): void {
  const { forms }: SiteCodec = codec;
  if (!forms || !(message.has("specdef") || request.args.includes("-o"))) return;
  message.names.forEach((_, i) => forms.note(connection.shared, message.valueAt(i)));
}

/** Output that spans messages. */
class Unfinished {
  /** The fields of a record that comes in parts. */
  fields = new Map<string, string>();
  fieldBytes = 0;
  /** Holds the start of a character that a piece of text cut short. */
  decodeText: ((bytes: Uint8Array, last: boolean) => string) | undefined;
  #command: Command;

  constructor(command: Command) {
    this.#command = command;
  }

  addFields(message: RpcMessage): void {
    if ((this.fieldBytes += message.size) > 2 * MAX_MESSAGE_BYTES) {
      throw new P4Error("ProtocolError", `A record's parts exceed the limit of ${2 * MAX_MESSAGE_BYTES} bytes.`);
    }
    noteForm(this.#command, message);
    const decode = fieldDecoder(this.#command);
    message.names.forEach((name, i) => isField(name) && this.fields.set(name, decode(message.valueAt(i), name)));
  }

  takeFields(): Map<string, string> {
    const { fields } = this;
    this.fields = new Map();
    this.fieldBytes = 0;
    return fields;
  }

  endText(): void {
    const rest = this.decodeText?.(NO_BYTES, true);
    this.decodeText = undefined;
    if (rest) this.#command.results.content("outputText", rest);
  }

  /** Other output ends both. */
  interrupt(): void {
    this.endText();
    if (this.fieldBytes > 0) this.takeFields();
  }

  dispose(): void {
    this.endText();
  }
}

/** Most commands read alike, so what one has learned of the records serves the next. */
function readerFor(command: Command): RecordReader {
  const isFlat = COMMANDS.flat.has(command.request.name);
  if (command.codec === UTF8 && !command.raw && !isFlat) return command.connection.records;
  const decodeField = fieldDecoder(command);
  const decode: FieldDecoder = (source, start, end, field) => decodeField(source.subarray(start, end), field);
  return new RecordReader({ decode: command.raw ? "raw" : decode, isFlat });
}

function recordFromFields(command: Command, fields: Map<string, string>): P4Record {
  const specdef = fields.get("specdef"), form = fields.get("data");
  if (specdef !== undefined) command.connection.shared.definitions.set(specTypeOf(command.request.name), specdef);
  if (specdef !== undefined && (form !== undefined || fields.has("specFormatted"))) {
    const definition = parseDefinition(specdef);
    const spec = form === undefined ? specFromFields(definition, fields) : parseForm(definition, form);
    const { name, args } = command.request;
    const isJobspec = name === "jobspec" || (name === "spec" && args.at(-1) === "job");
    if (isJobspec) command.connection.shared.definitions.set("job", specdefOf(spec));
    if (!command.raw) return spec;
    const present = (value: string | string[] = "") =>
      Array.isArray(value) ? value.map((line) => command.present(line)) : command.present(value);
    return Object.fromEntries(Object.entries(spec).map(([name, value]) => [name, present(value)])) as P4Record;
  }
  const builder = new RecordBuilder(fields.size, COMMANDS.flat.has(command.request.name));
  for (const [name, value] of fields) {
    if (name !== "specdef" && name !== "specFormatted") builder.add(name, command.present(value));
  }
  return builder.record as P4Record;
}

function mendLongLine(command: Command, message: RpcMessage, record: Record<string, unknown>): void {
  const lines = command.state(AnnotatedLines);
  if (message.has("data")) record.data = lines.dataOf(message.requiredBytes("data")) ?? record.data;
  else lines.reset();
}

/** Some commands send records even when they are not tagged. */
function outputAsLines(command: Command, message: RpcMessage): void {
  for (const [name, value] of command.fieldsOf(message)) {
    if (name !== "specFormatted") command.results.line(`${name} ${value}`, undefined, name.startsWith("other") ? 2 : 1);
  }
  command.results.line("");
}

function outputRecord(command: Command, message: RpcMessage): void {
  const before = command.stateIfAny(Unfinished);
  before?.endText();
  if (command.results.collector.wantsLines) return outputAsLines(command, message);
  if (before?.fieldBytes || message.has("specdef")) {
    const unfinished = command.state(Unfinished);
    unfinished.addFields(message);
    return command.results.record(recordFromFields(command, unfinished.takeFields()));
  }
  const record = (command.records ??= readerFor(command)).read(message);
  if (command.request.name === "annotate") mendLongLine(command, message, record);
  command.results.record(record);
}

/** The server's report on its own work comes as text after the results, each line behind three dashes. */
function trackLines(bytes: Uint8Array): string[] | undefined {
  if (bytes[0] !== 0x2d) return undefined;
  const lines = decodeUtf8(bytes).trimEnd().split("\n");
  const isReport = lines.every((line) => line.startsWith("--- ")) &&
    lines.some((line) => /^--- (lapse |rpc |usage |memory |db\.)/.test(line));
  return isReport ? lines.map((line) => line.slice(4)) : undefined;
}

function outputText(command: Command, message: RpcMessage): void {
  const data = message.requiredBytes("data");
  const bytes = command.request.name === "annotate" ? command.state(AnnotatedLines).textOf(data) : data;
  if (typeof bytes === "string") return command.results.content("outputText", bytes);
  const track = command.settings.track && trackLines(bytes);
  if (track) return track.forEach((line) => command.results.trackOutput.push(line));
  if (command.raw || command.results.collector.wantsBytes) return command.results.content("outputText", bytes);
  const unfinished = command.state(Unfinished);
  // An empty piece ends a file.
  if (bytes.length === 0) unfinished.endText();
  const text = bytes.length === 0 ? "" : (unfinished.decodeText ??= command.codec.createDecoder())(bytes, false);
  command.results.content("outputText", text);
}

function outputMessage(command: Command, message: RpcMessage): void {
  command.stateIfAny(Unfinished)?.interrupt();
  if (command.request.name === "annotate") command.state(AnnotatedLines).reset();
  noteForm(command, message);
  const parsed = messageFromFields(command.fieldsOf(message));
  if (parsed.msgid === UNICODE_CLIENTS_ONLY && command.settings.charset === undefined && command.charset.id === 0) {
    command.server.unicode = true;
    command.again = command.request;
  } else if (isAside(parsed)) command.report(parsed);
  else {
    if (!command.cwdRefusal?.holds(parsed)) command.report(parsed);
    command.begin(message.func);
  }
  if (parsed.severity >= Severity.warning) forgetAnswers(command);
  if (parsed.severity >= Severity.fatal) command.connection.spent = true;
}

function outputPlain(command: Command, message: RpcMessage, severity: number): void {
  command.stateIfAny(Unfinished)?.interrupt();
  noteForm(command, message);
  const text = command.decode(message.requiredBytes("data"));
  if (severity === Severity.info) command.results.line(command.present(text), undefined, message.number("level"));
  else command.report(localMessage(severity, text.trimEnd()));
}

/** The form of messages for API levels before 2002.1: NUL-ended numbers, then the texts. */
function outputOldMessage(command: Command, message: RpcMessage): void {
  const [severity, generic, count, ...rest] = command.decode(message.requiredBytes("data")).split("\0");
  const texts = rest.slice(2 * Number(count) + 1, 3 * Number(count) + 1).reverse();
  command.report(localMessage(Number(severity) || 0, texts.join("\n").replaceAll("%%", "%"), Number(generic) || 0));
}

export const outputCallbacks: Callbacks = {
  "client-FstatInfo": outputRecord,
  "client-FstatPartial": (command, message) => command.state(Unfinished).addFields(message),
  "client-Message": outputMessage,
  "client-HandleError": outputOldMessage,
  "client-OutputText": outputText,
  "client-OutputBinary": (command, message) => command.results.content("outputBinary", message.requiredBytes("data")),
  "client-OutputInfo": (command, message) => outputPlain(command, message, Severity.info),
  "client-OutputData": (command, message) => outputPlain(command, message, Severity.info),
  "client-ErrorPause": (command, message) => outputPlain(command, message, Severity.failed),
  "client-OutputError": (command, message) =>
    outputPlain(command, message, message.has("warning") ? Severity.warning : Severity.failed),
};
