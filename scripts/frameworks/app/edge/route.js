import { respond } from "../../outcome.js";

export const runtime = "edge";
export const GET = respond;
