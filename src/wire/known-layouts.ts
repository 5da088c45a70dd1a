// Messages repeat a few layouts, and to compare names with those is quicker than to look them up. The layouts that have
// come are kept as a tree, with a branch wherever their fields part.
import { readUint32 } from "./bytes.ts";
import { type Layout, parseLayout } from "./layout.ts";

const MAX_FIELDS = 256;
const MAX_PATTERN_BYTES = 64;
/** Beyond either of these the tree starts again. */
const MAX_NODES = 4096, MAX_BRANCHES = 32;

class Node {
  /** A field's name and its NUL. For `func`, its value too. */
  readonly pattern: readonly number[];
  /** How far into the field its value starts. */
  readonly valueOffset: number;
  readonly next: Node[] = [];
  /** The layout that ends with this field. */
  layout: Layout | undefined;

  constructor(pattern: readonly number[], valueOffset: number) {
    this.pattern = pattern;
    this.valueOffset = valueOffset;
  }

  follow(bytes: Uint8Array, at: number): Node | undefined {
    const { next } = this;
    for (let branch = 0; branch < next.length; branch++) {
      const { pattern } = next[branch];
      let left = pattern.length;
      while (left > 0 && bytes[at + left - 1] === pattern[left - 1]) left--;
      if (left === 0) return next[branch];
    }
  }
}

let root = new Node([], 0), nodeCount = 0;

/** As `parseLayout`, but gives the very object again for a layout that has come before. */
export function readLayout(bytes: Uint8Array, start: number, end: number, spans: number[]): Layout {
  let node: Node | undefined = root;
  for (let at = start, span = 0; at < end && (node = node.follow(bytes, at)); at++) {
    at += node.valueOffset;
    spans[span++] = at;
    at += readUint32(bytes, at - 4);
    if (at >= end || bytes[at] !== 0) return learn(bytes, start, end, spans);
    spans[span++] = at;
  }
  return node?.layout ?? learn(bytes, start, end, spans);
}

function learn(bytes: Uint8Array, start: number, end: number, spans: number[]): Layout {
  const layout = parseLayout(bytes, start, end, spans), { names } = layout;
  if (names.length > MAX_FIELDS) return layout;
  let node = root;
  for (let field = 0, at = start; field < names.length; at = spans[2 * field++ + 1] + 1) {
    const patternEnd = names[field] === "func" ? spans[2 * field + 1] : spans[2 * field] - 4;
    if (patternEnd - at > MAX_PATTERN_BYTES) return layout;
    let next = node.follow(bytes, at);
    if (!next && (++nodeCount > MAX_NODES || node.next.length === MAX_BRANCHES)) {
      [root, nodeCount] = [new Node([], 0), 0];
      return layout;
    }
    if (!next) node.next.push(next = new Node([...bytes.subarray(at, patternEnd)], spans[2 * field] - at));
    node = next;
  }
  layout.isKept = true;
  return node.layout = layout;
}
