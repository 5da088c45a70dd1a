export { respond as GET } from "../../outcome.js";
