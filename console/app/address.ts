// The address of a page, such as `#/file///depot/a.txt?rev=3`. All that a page shows follows from it.

export type Query = Readonly<Record<string, string | undefined>>;

export interface Address {
  readonly page: string;
  /** The change, path or name that the page is about. It is empty for a list. */
  readonly subject: string;
  readonly query: Query;
}

/** `encodeURIComponent` refuses a byte that is not text, so that is written as `%uDCE9`. */
function encode(text: string): string {
  const encodeOne = (part: string, at: number) =>
    at % 2 ? `%u${part.charCodeAt(0).toString(16).toUpperCase()}` : encodeURIComponent(part);
  return text.split(/([\ud800-\udfff])/u).map(encodeOne).join("");
}

/** A `%` that starts no escape stands for itself, as in an address that was typed. */
function decode(text: string): string {
  const decodeOne = (run: string, unit?: string) =>
    unit ? String.fromCharCode(parseInt(unit, 16)) : decodeURIComponent(run);
  return text.replace(/%u([\da-f]{4})|(?:%[\da-f]{2})+/gi, decodeOne);
}

export function href(page: string, subject: string | number = "", query: Query = {}): string {
  const search = Object.entries(query).sort().flatMap(([name, value]) => value ? `${name}=${encode(value)}` : []);
  const path = subject === "" ? "" : `/${encode(String(subject)).replaceAll("%2F", "/")}`;
  return `#/${page}${path}${search.length > 0 ? `?${search.join("&")}` : ""}`;
}

export function parseAddress(hash: string): Address {
  const [, page, subject = "", search = ""] = /^#\/([^/?]*)\/?([^?]*)(.*)/.exec(hash) ?? [];
  const pairs = search.replaceAll("+", " ").matchAll(/[?&]([^=&]+)=([^&]*)/g);
  const query = Object.fromEntries(Array.from(pairs, ([, name, value]) => [name, decode(value)]));
  return { page: page || "overview", subject: decode(subject), query };
}

/** Opens an address. If it is open already, its page asks the server again. */
export function navigate(hash: string): void {
  const before = location.hash;
  location.hash = hash;
  if (location.hash === before) dispatchEvent(new HashChangeEvent("hashchange"));
}
