// Form text that the caller wrote, on its way to the server. The server reports what it cannot parse,
// so only what it would misread in silence, or for no visible reason, is dealt with here.
import { P4Error } from "../errors.ts";

/** The form without a byte-order mark, and in lines that the server can tell apart. Fails if it holds a NUL. */
export function checkFormText(form: string): string {
  // The second mark is the first as Latin-1 reads it.
  const bare = form.replace(/^(\uFEFF|\xEF\xBB\xBF)+/, "");
  const text = bare.includes("\n") ? bare : bare.replaceAll("\r", "\n");
  const at = text.indexOf("\0");
  if (at < 0) return text;
  const reason =
    "it holds a NUL character, where the server would stop reading; if the file is UTF-16, decode it as that";
  throw new P4Error("FormError", `Line ${text.slice(0, at).split("\n").length} of the form: ${reason}.`);
}
