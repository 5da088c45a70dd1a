// Certificate policies (RFC 5280, section 6.1). We ask for none, so they matter only where an authority demands one.
import { type Certificate, extensionOf, isSelfIssued } from "./certificate.ts";
import * as der from "./der.ts";

const POLICIES = "551D20";
const MAPPINGS = "551D21";
const CONSTRAINTS = "551D24";
const INHIBIT_ANY = "551D36";
export const POLICY_EXTENSIONS = [POLICIES, MAPPINGS, CONSTRAINTS, INHIBIT_ANY];
const ANY = "551D2000";
const REQUIRE_EXPLICIT = 0x80;
const INHIBIT_MAPPING = 0x81;

/** Whether a policy holds all along a path, which starts at the leaf, if one has to. A root has no say in that. */
export function meetsPolicies(path: readonly Certificate[]): boolean {
  const downwards = (isSelfIssued(path[path.length - 1]) ? path.slice(0, -1) : [...path]).reverse();
  // The last level of the RFC's tree is enough, and cannot grow out of bounds as the tree can.
  let expected = new Set([ANY]);
  // How many more certificates may follow before each constraint sets in.
  let untilExplicit = Infinity, untilNoMapping = Infinity, untilNoAny = Infinity;
  for (const certificate of downwards) {
    const isLeaf = certificate === path[0], counts = isLeaf || !isSelfIssued(certificate);
    const listIn = (id: string) => {
      const extension = extensionOf(certificate, id);
      return extension ? der.childrenOf(extension) : [];
    };
    const listed = listIn(POLICIES).map((policy) => der.oidOf(der.childrenOf(policy)[0]));
    const valid = new Set(listed.filter((policy) => policy !== ANY && (expected.has(policy) || expected.has(ANY))));
    if (listed.includes(ANY) && (untilNoAny > 0 || !counts)) expected.forEach((policy) => valid.add(policy));

    const mappings = isLeaf ? [] : listIn(MAPPINGS).map((pair) => der.childrenOf(pair).map(der.oidOf));
    if (mappings.some((pair) => pair.length !== 2 || pair.includes(ANY))) return false;
    expected = new Set(valid);
    for (const [from] of mappings) expected.delete(from);
    for (const [from, to] of mappings) if (untilNoMapping > 0 && (valid.has(from) || valid.has(ANY))) expected.add(to);

    const step = counts ? 1 : 0, constraints = listIn(CONSTRAINTS);
    const constraint = (wanted: number) => limitIn(constraints.find(({ tag }) => tag === wanted));
    untilExplicit = Math.min(untilExplicit - step, constraint(REQUIRE_EXPLICIT));
    untilNoMapping = Math.min(untilNoMapping - step, constraint(INHIBIT_MAPPING));
    untilNoAny = Math.min(untilNoAny - step, limitIn(extensionOf(certificate, INHIBIT_ANY)));
  }
  return untilExplicit > 0 || expected.size > 0;
}

function limitIn(element: der.Element | undefined): number {
  return element ? der.unsigned(der.magnitudeOf({ ...element, tag: der.Tag.integer })) : Infinity;
}
