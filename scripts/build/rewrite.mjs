// Changes a module of another package. A change that finds nothing to change is an error, and every line stays where
// it was.
import { parseAst } from "rolldown/parseAst";

function* nodesIn(node) {
  if (typeof node !== "object" || !node) return;
  if (node.type) yield node;
  for (const child of Object.values(node)) yield* nodesIn(child);
}

const lineBreaks = (text) => text.replace(/[^\n]/g, "");

function replaceRanges(code, ranges) {
  let result = "", at = 0;
  for (const { start, end, text } of ranges.toSorted((a, b) => a.start - b.start)) {
    // It lay inside a range that is gone.
    if (start < at) continue;
    result += code.slice(at, start) + text + lineBreaks(code.slice(start, end));
    at = end;
  }
  return result + code.slice(at);
}

/**
 * `values` gives constants of the module another value, and `without` takes the methods with these keys out of every
 * class and object. `edits` are pairs for `String.replace`.
 */
export function rewrite(file, code, { values = {}, without = [], edits = [] }) {
  const missing = (what) => new Error(`${file} no longer has ${what}. Update the changes to it in scripts/build/.`);
  const program = parseAst(code), ranges = [];
  const constants = program.body.flatMap((statement) => (statement.declaration ?? statement).declarations ?? []);
  for (const [name, text] of Object.entries(values)) {
    const constant = constants.find(({ id }) => id.name === name);
    if (!constant) throw missing(name);
    ranges.push({ start: constant.id.end, end: constant.end, text: ` = ${text}` });
  }
  const methods = [...nodesIn(program)].filter(({ type, method }) => type === "MethodDefinition" || method);
  for (const name of without) {
    const found = methods.filter(({ key }) => code.slice(key.start, key.end) === name);
    if (found.length === 0) throw missing(name);
    for (const { start, end } of found) ranges.push({ start, end: code[end] === "," ? end + 1 : end, text: "" });
  }
  let result = replaceRanges(code, ranges);
  for (const [from, to] of edits) {
    const before = result;
    result = result.replace(from, to);
    if (result === before) throw missing(from);
  }
  return result;
}
