// The address of a page, such as `#/file///depot/a.txt?rev=3`. All that a page shows follows from it.

export type Query = Readonly<Record<string, string | undefined>>;

export interface Address {
  readonly page: string;
  /** The change, path or name that the page is about. It is empty for a list. */
  readonly subject: string;
  readonly query: Query;
}

export function href(page: string, subject: string | number = "", query: Query = {}): string {
  const search = new URLSearchParams();
  for (const [name, value] of Object.entries(query).sort()) if (value) search.set(name, value);
  const path = subject === "" ? "" : `/${encodeURIComponent(subject).replaceAll("%2F", "/")}`;
  return `#/${page}${path}${search.size > 0 ? `?${search}` : ""}`;
}

export function parseAddress(hash: string): Address {
  const [, page, subject, search] = /^#\/([^/?]*)\/?([^?]*)(.*)/.exec(hash) ?? [];
  const query = Object.fromEntries(new URLSearchParams(search));
  return { page: page || "overview", subject: decodeURIComponent(subject ?? ""), query };
}
