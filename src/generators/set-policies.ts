/** The deletionPolicy, suspend and observeOnly that a set gives one resource, even when its rows cannot be read. */
import { createHash } from 'node:crypto';
import type { Manifest } from '../api/meta.js';
import type { ProjectSetSpec } from '../api/project-set.js';
import { wildcardMatch } from '../engine/index.js';
import type { Doc } from '../octopus/index.js';

/** The value of each policy that keeps Octopus from harm. */
const PROTECTIVE = { deletionPolicy: 'Retain', suspend: true, observeOnly: true } as const;
type Policy = keyof typeof PROTECTIVE;
const POLICIES = Object.keys(PROTECTIVE) as Policy[];

export interface Policies {
  /** The protective values that it gives the resource, whichever row that is from. */
  protections: Doc;
  /** It says Delete, with nothing in the way, whichever row that is from. */
  deletes: boolean;
  /** The template still has a place for a resource of that name. */
  named: boolean;
  /** Its row is known. */
  exact: boolean;
}

const isPlaceholder = (value: unknown) => typeof value === 'string' && value.includes('$(');

const mayBeNamed = (written: string, name: string) => wildcardMatch(written.replace(/\$\(.*\)/s, '*'), name);

/** A misspelt deletionPolicy does not permit deleting. */
const protects = (policy: Policy, value: unknown) =>
  policy === 'deletionPolicy' ? value !== 'Delete' && !isPlaceholder(value) : value === true;

const permits = (policy: Policy, value: unknown) =>
  policy === 'deletionPolicy' ? value === 'Delete' : value == null || value === false;

function policiesFrom(valuesOf: (policy: Policy) => unknown[], named: boolean, exact = false): Policies {
  const certain = POLICIES.filter((policy) => valuesOf(policy).every((value) => protects(policy, value)));
  return {
    protections: Object.fromEntries(certain.map((policy) => [policy, PROTECTIVE[policy]])),
    deletes: POLICIES.every((policy) => valuesOf(policy).every((value) => permits(policy, value))),
    named,
    exact,
  };
}

/** @param wanted Its spec, when a row is known to make it. Otherwise every value that a row could give it counts. */
export function policiesFor(
  set: ProjectSetSpec,
  { kind, metadata }: Pick<Manifest, 'kind' | 'metadata'>,
  wanted?: Doc,
): Policies {
  if (wanted) return policiesFrom((policy) => [wanted[policy]], true, true);
  const ofKind = set.template.filter((entry) => entry.kind === kind);
  const named = ofKind.filter((entry) => mayBeNamed(entry.metadata.name, metadata.name));
  const patches = (set.overrides ?? [])
    .flatMap(({ patches = [] }) => patches)
    .filter((patch) => mayBeNamed(patch.kind, kind) && mayBeNamed(patch.name ?? '*', metadata.name));

  return policiesFrom((policy) => {
    // The edit that renamed an entry may also have made it Retain.
    const entries = named.length === 0 && policy === 'deletionPolicy' ? ofKind : named;
    const byDefault = policy === 'deletionPolicy' ? set.deletionPolicy : undefined;
    return [
      ...(entries.length > 0 ? entries.map(({ spec }) => spec?.[policy] ?? byDefault) : [byDefault]),
      ...patches.filter(({ spec }) => policy in spec).map(({ spec }) => spec[policy]),
    ];
  }, named.length > 0);
}

const digest = (value: unknown) => createHash('sha256').update(JSON.stringify(value)).digest('hex').slice(0, 16);

/** Two digests: of the rules that give each row its policies, and of where the rows come from. */
export function policyDigests({ deletionPolicy, defaults, template, overrides = [], generators }: ProjectSetSpec) {
  const policiesIn = (spec: Doc = {}) => POLICIES.filter((key) => key in spec).map((key) => [key, spec[key]]);
  const entries = template.map(({ kind, metadata, spec }) => [kind, metadata.name, policiesIn(spec)]);
  const patches = overrides.flatMap(({ match, patches = [] }) =>
    patches.flatMap(({ kind, name, spec }) => policiesIn(spec).map((policy) => [match, kind, name, policy])),
  );
  const values = overrides.flatMap(({ match, values }) => (values ? [[match, values]] : []));
  const fromCells = [...template, ...overrides.flatMap(({ patches = [] }) => patches)].some(({ spec }) =>
    POLICIES.some((policy) => isPlaceholder(spec?.[policy])),
  );
  return [digest([deletionPolicy, defaults, entries, patches, fromCells && values]), digest(generators)];
}
