/** A value as source text. */
export const literal = (value: unknown) => JSON.stringify(value, null, 1).replace(/"\d{4}-[^"]+Z"/g, "new Date($&)");

/** The source of `Closed`. Without its index signatures, a type refuses the fields that it does not name. */
export const CLOSED = `
type Closed<T> = T extends (infer Item)[] ? Closed<Item>[]
  : T extends string | Uint8Array ? T : { [K in keyof T as string extends K ? never : K]: T[K] };
`;
