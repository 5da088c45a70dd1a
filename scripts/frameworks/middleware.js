import { respond } from "./outcome.js";

export const config = { matcher: "/middleware" };
export const middleware = respond;
