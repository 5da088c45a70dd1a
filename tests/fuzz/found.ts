/** Inputs that `deno task fuzz` once failed on, by target. */
export const found: Record<string, unknown[]> = {
  callbacks: [
    [[["client-Message", [["fmt0", ""], ["code0", "4294967295"]]]], "utf8"],
    [[["client-HandleError", [["data", "-1"]]]], "utf8"],
  ],
};
