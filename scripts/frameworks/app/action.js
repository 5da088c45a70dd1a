"use server";
import { outcomeAt } from "../outcome.js";

export async function onServer(port) {
  return await outcomeAt(port);
}
