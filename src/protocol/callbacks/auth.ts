// Challenges, password prompts, tickets and single sign-on.
import { P4Error } from "../../errors.ts";
import { encodeName } from "../../text/site-codec.ts";
import { decodeLossless, encodeUtf8, fromHex, toHex } from "../../wire/bytes.ts";
import type { Fields } from "../../wire/frame-writer.ts";
import type { RpcMessage } from "../../wire/rpc-message.ts";
import { messageFromFields } from "../../wire/server-message.ts";
import { md5Hex } from "../../files/digest.ts";
import type { Callbacks, Command } from "../command.ts";
import { inStore } from "../connection.ts";
import { encrypt } from "../lucifer.ts";
import { Dialogue, forgetAnswers } from "./dialogue.ts";

/** From 2010.1, proofs cover the server's address, so that a man in the middle cannot pass them on. */
const ADDRESS_BINDING_LEVEL = 29;
/** Old servers keep only this much of a password. */
const TRUNCATED_BYTES = 16;
const MAX_SSO_BYTES = 128 * 1024;

/** The password that a login holds. It answers one prompt at most, and none once the ticket has come. */
class StoredPassword {
  #password: string | undefined;

  constructor({ request }: Command) {
    this.#password = request.password;
  }

  take(): string | undefined {
    const password = this.#password;
    this.#password = undefined;
    return password;
  }
}

function secretBytes(command: Command, secret: string | Uint8Array, message?: RpcMessage): Uint8Array {
  let bytes: Uint8Array;
  try {
    bytes = typeof secret === "string" ? command.codec.encode(secret) : secret;
  } catch {
    // The codec's own message would quote a character of the secret.
    throw new P4Error("UsageError", `The password cannot be written in the encoding "${command.settings.encoding}".`);
  }
  return message?.has("truncate") ? bytes.subarray(0, TRUNCATED_BYTES) : bytes;
}

/** A ticket is used as it is, and a password by its digest. */
function digestOf(command: Command, secret: string, message?: RpcMessage): string {
  return /^[0-9A-F]{32}$/i.test(secret) ? secret : md5Hex(secretBytes(command, secret, message));
}

function bindToAddress(command: Command, proof: string): string {
  const { peerAddress } = command.connection.channel.link;
  return peerAddress && command.server.level >= ADDRESS_BINDING_LEVEL ? md5Hex(proof, peerAddress) : proof;
}

/** The user as the tickets file names it. */
function ticketUser(command: Command, message: RpcMessage): string {
  const user = message.text("user") ?? decodeLossless(encodeName(command.codec, command.settings.user));
  return command.server.caseInsensitive ? user.replace(/[A-Z]/g, (letter) => letter.toLowerCase()) : user;
}

function refusedAdvice({ name, args, settings }: Command["request"]): string | undefined {
  if (name === "login") {
    const namesUser = args.some((arg) => typeof arg === "string" && !arg.startsWith("-"));
    return namesUser
      ? "The argument of a login is another user's name. Your own password goes in `password`."
      : undefined;
  }
  return settings.password && "If `password` is right, call runLogin(): the server may accept only a ticket.";
}

function secretsOf({ connection, request, results }: Command, user: string): Promise<string[]> {
  return results.delivery.unlessStopped(connection.secretsOf(request, user));
}

async function answerChallenge(command: Command, message: RpcMessage): Promise<void> {
  const { connection, request } = command, challenge = message.requiredBytes("token");
  connection.ticketHost = message.text("serverAddress");
  const secrets = await secretsOf(command, ticketUser(command, message));
  connection.proofs.add(request, secrets);
  command.results.loginAdvice = refusedAdvice(request);
  const [token = "", token2] = secrets
    .map((secret) => bindToAddress(command, md5Hex(challenge, digestOf(command, secret, message))));
  command.out.fields({ daddr: connection.channel.link.peerAddress, token, token2 }).end(message.required("confirm"));
}

/** Puts an answer in the form that the prompt asks for: a proof, a cipher text, a digest or plain. */
function protect(command: Command, message: RpcMessage, answer: Uint8Array, isSecret: boolean): Fields {
  const dialogue = command.state(Dialogue);
  const salt = message.bytes("digest"), seed = message.bytes("mangle");
  if (answer.length === 0) return { data: "" };
  if (salt) {
    const digest = dialogue.provedDigest = md5Hex(secretBytes(command, answer, message));
    const data = bindToAddress(command, salt.length > 0 ? md5Hex(digest, salt) : digest);
    return { daddr: command.connection.channel.link.peerAddress, data };
  }
  if (seed) {
    const key = md5Hex(seed, message.requiredBytes("user"), dialogue.provedDigest ?? "");
    // `data2` marks the repetition of a new password, the last use of the old one.
    if (message.has("data2")) dialogue.provedDigest = undefined;
    return { data: toHex(encrypt(secretBytes(command, answer, message), key)) };
  }
  return { data: isSecret ? md5Hex(answer) : answer };
}

function unansweredAdvice({ request }: Command, prompt: string): string {
  return request.password || request.input !== undefined
    ? `Nothing answered the prompt ${JSON.stringify(prompt.trim())}. Set \`onPrompt\`.`
    : "No password was given. Set `password`, `input` or `onPrompt`.";
}

async function answerPrompt(command: Command, message: RpcMessage): Promise<void> {
  const dialogue = command.state(Dialogue);
  const fields = command.fieldsOf(message);
  const text = fields.get("data") ?? messageFromFields(fields).text;
  if (!message.has("noprompt")) {
    const isSecret = message.has("noecho") || message.has("digest"), isLogin = command.request.name === "login";
    // Only the old password is asked for as a proof. The new one must not be taken for it.
    const given = command.request.hasNoPassword && message.has("digest")
      ? ""
      : await command.answerTo(text, isSecret, isSecret ? command.state(StoredPassword).take() : undefined);
    if (given === undefined && isLogin) command.results.advice ??= unansweredAdvice(command, text);
    const answer = given ?? (isLogin ? "" : undefined);
    if (typeof answer !== "string" && !(answer instanceof Uint8Array)) {
      throw command.missingInput(`an answer to ${JSON.stringify(text.trim())}`);
    }
    dialogue.lastAnswer = secretBytes(command, answer);
    if (isSecret) command.connection.proofs.add(command.request);
  }
  command.reply(message, protect(command, message, dialogue.lastAnswer, message.has("noecho") || /pass/i.test(text)));
}

/** From 2010.2 a ticket comes masked with a secret that both sides know. */
async function unmaskTicket(command: Command, message: RpcMessage, isOwn: boolean): Promise<string> {
  const masked = message.required("data"), salt = message.text("digest");
  if (salt === undefined) return masked;
  const proved = isOwn ? command.state(Dialogue).provedDigest : undefined;
  const ownName = command.server.caseInsensitive ? command.settings.user.toLowerCase() : command.settings.user;
  const key = proved ?? digestOf(command, (await secretsOf(command, ownName))[0] ?? "");
  const mask = encrypt(fromHex(salt), key);
  return toHex(fromHex(masked).map((byte, i) => byte ^ mask[i]));
}

async function setPassword(command: Command, message: RpcMessage): Promise<void> {
  const { settings, connection, request } = command;
  const fold = (name: string) => command.server.caseInsensitive ? name.toLowerCase() : name;
  const named = message.has("user") ? command.decode(message.requiredBytes("user")) : settings.user;
  const isOwn = fold(named) === fold(settings.user) || message.has("userChanged");
  command.state(StoredPassword).take();
  const secret = await unmaskTicket(command, message, isOwn);
  command.state(Dialogue).provedDigest = undefined;
  if (message.has("noprompt")) forgetAnswers(command);
  // As a line and not a message, the printed ticket stays out of errors and logs.
  if (message.has("output")) return command.results.line(command.present(secret));
  if (isOwn) request.credentials.issue(settings, secret);

  const user = ticketUser(command, message), host = message.text("serverAddress") ?? settings.port;
  const action = message.text("data2");
  if (isOwn) connection.proofs.add(request, action === "login" ? [secret] : undefined);
  if (isOwn && action === "login") connection.ticketHost ??= host;
  const stored = inStore(async () => {
    if (action === "login") await settings.ticketStore.set({ Host: host, User: user, Ticket: secret });
    if (action !== "logout") return;
    for (const key of new Set([host, settings.port])) await settings.ticketStore.delete(key, user);
  });
  await command.results.delivery.unlessStopped(stored);
}

async function signOn(command: Command, message: RpcMessage): Promise<void> {
  const { onSingleSignOn, port } = command.settings;
  const fields = [...command.fieldsOf(message)].filter(([name]) => !["func2", "state", "confirm"].includes(name));
  const variables = { ssoArgs: "", data: "", ...Object.fromEntries(fields), P4PORT: port };
  const answer = onSingleSignOn &&
    await command.results.delivery.ask("onSingleSignOn", () => onSingleSignOn(variables));
  command.connection.proofs.add(command.request);
  const [status, text] = typeof answer === "string" ? ["pass", answer] : answer ? ["fail", answer.fail] : ["unset", ""];
  command.reply(message, { status, sso: encodeUtf8(text).subarray(0, MAX_SSO_BYTES) });
}

function openUrl(command: Command, message: RpcMessage): void {
  const url = message.required("url"), { onOpenUrl } = command.settings;
  if (!/^https?:\/\//i.test(url)) return command.complain("The server asked to open a URL that is not http or https.");
  command.notify(`Navigate to URL: ${url}`, 91);
  if (onOpenUrl) command.results.delivery.run("onOpenUrl", () => onOpenUrl(url));
}

export const authCallbacks: Callbacks = {
  "client-Crypto": answerChallenge,
  "client-Prompt": answerPrompt,
  "client-SetPassword": setPassword,
  "client-SSO": signOn,
  "client-OpenUrl": openUrl,
};
