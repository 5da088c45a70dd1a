// Where files and tickets are kept unless the user says otherwise. A bundle for a browser has deferred-stores.ts in the
// place of this module, so nothing that loads at the start may import these from elsewhere.
export { memoryFileSystem } from "../files/memory-file-system.ts";
export { diskFileSystem } from "../platform/disk-file-system.ts";
export { defaultTicketStore } from "./ticket-file.ts";
