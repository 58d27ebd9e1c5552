/** The first release left no digests, so only what says the same as the new export is known to hold no edit. */
import { isDeepStrictEqual } from 'node:util';
import { knownFields } from '../../api/field-sets.js';
import { definitionOf } from '../../api/registry.js';
import { spellStep } from '../../api/step-types/spell.js';
import { parseSpec } from '../../api/validate.js';
import { canonical } from '../../engine/digest.js';
import { isWithin } from '../../engine/view.js';
import { keyRefs } from '../../manifests/relations.js';
import type { Rendered } from '../../manifests/render.js';
import { asDoc, asDocs, type Doc } from '../../octopus/index.js';

const ITS_FIELD_SET = 2;

/** Only a step as Octopus has it can be spelt anew, and that has its script inline. */
const respelt = (step: Doc) => (keyRefs(step, []).length > 0 ? step : spellStep(step));

/** Whether it is an export of the first release that differs from the new one only in later fields and spellings. */
export function differsInFormOnly(old: Rendered, fresh: Rendered): boolean {
  const definition = definitionOf(fresh.kind);
  const { exported, ...held } = asDoc(old.spec);
  if (asDoc(exported).fields !== ITS_FIELD_SET || !definition || !parseSpec(definition, old.spec).success) return false;
  const known = knownFields(definition.spec, ITS_FIELD_SET);
  const isCompared = (key: string) => key !== 'exported' && (key in held || known.some((path) => isWithin(path, key)));
  const wanted = Object.fromEntries(Object.entries(asDoc(fresh.spec)).filter(([key]) => isCompared(key)));
  if (held.steps) held.steps = asDocs(held.steps).map(respelt);
  return isDeepStrictEqual(old.metadata, fresh.metadata) && canonical(held) === canonical(wanted);
}
