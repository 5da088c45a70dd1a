/** The test file that is being loaded. It is not the main module where several share a process. */
export const testFile = { url: Deno.mainModule };
