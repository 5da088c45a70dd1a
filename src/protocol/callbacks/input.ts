// Forms and other input that the server asks for.
import { P4Error } from "../../errors.ts";
import { builtinDefinition } from "../../forms/builtin.ts";
import { parseDefinition, type Spec } from "../../forms/definition.ts";
import { checkFormText } from "../../forms/form-text.ts";
import { formatForm } from "../../forms/format.ts";
import type { Answer } from "../../settings/command-settings.ts";
import type { SiteCodec } from "../../text/site-codec.ts";
import { decodeLossless, encodeUtf8 } from "../../wire/bytes.ts";
import { MAX_MESSAGE_BYTES } from "../../wire/frame-reader.ts";
import type { RpcMessage } from "../../wire/rpc-message.ts";
import type { Callbacks, Command } from "../command.ts";
import { isTextField } from "../free-text.ts";
import { specTypeOf } from "./output.ts";

/** A spec from the `raw` encoding holds bytes. */
function withTextValues(command: Command, spec: Spec): Record<string, unknown> {
  const text = (value: unknown): unknown =>
    value instanceof Uint8Array ? command.decode(value) : Array.isArray(value) ? value.map(text) : value;
  return Object.fromEntries(Object.entries(spec).map(([name, value]) => [name, text(value)]));
}

/** The definition of the form that the server asks for, if it asks for one. */
function specdefFor(command: Command, message: RpcMessage): string | undefined {
  const { definitions } = command.connection.shared;
  const type = specTypeOf(command.request.name);
  if (message.has("specdef")) definitions.set(type, command.decode(message.requiredBytes("specdef")));
  return definitions.get(type) ?? builtinDefinition(type);
}

function encodeForm(command: Command, form: string): string | Uint8Array {
  const { forms }: SiteCodec = command.codec;
  if (!forms || command.raw) return command.encode(form);
  return forms.encode(command.connection.shared, form, (field) => isTextField(command.request.name, field));
}

function inputFor(command: Command, message: RpcMessage, answer: Answer): string | Uint8Array {
  const specdef = specdefFor(command, message);
  if (answer instanceof Uint8Array) return specdef ? encodeUtf8(checkFormText(decodeLossless(answer))) : answer;
  if (typeof answer === "string") return specdef ? encodeForm(command, checkFormText(answer)) : command.encode(answer);
  if (specdef) return encodeForm(command, formatForm(parseDefinition(specdef), withTextValues(command, answer)));
  throw new P4Error("FormError", `"p4 ${command.request.name}" has no form, so its input must be text.`);
}

/** Large values that come in parts, by handle. Only delta transfer reads them, so only their sizes are kept. */
class PartialValues {
  received = new Map<string, number>();
}

export const inputCallbacks: Callbacks = {
  "client-InputData"(command, message) {
    const answer = command.nextAnswer();
    // Empty input is no stand-in: it could be saved as an empty table.
    if (answer === undefined) throw command.missingInput("a form or other input");
    command.reply(message, { data: inputFor(command, message, answer) });
  },

  "client-EditData"(command) {
    const { name } = command.request;
    throw new P4Error(
      "UsageError",
      `"p4 ${name}" wants to open an editor. Read the form with -o, and send it with -i and \`input\`.`,
    );
  },

  "client-WriteVarPartial"(command, message) {
    const { received } = command.state(PartialValues);
    const handle = message.required("handle"), { length } = message.requiredBytes("data");
    const size = Number(message.required("size")), offset = Number(message.required("offset"));
    const total = (received.get(handle) ?? 0) + length;
    if (!(size <= MAX_MESSAGE_BYTES && offset >= 0 && offset + length <= size && total <= size)) {
      throw new P4Error("ProtocolError", "A part of a large value lies outside its bounds.");
    }
    if (total < size) received.set(handle, total);
    else received.delete(handle);
  },
};
