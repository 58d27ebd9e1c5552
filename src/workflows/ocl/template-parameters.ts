/** Some parameters of a step template hold an id, which a manifest gives by name. Only the template tells which. */
import type { Manifest } from '../../api/meta.js';
import type { Action, Step } from '../../api/steps.js';
import { isExpression, openReader } from '../../engine/index.js';
import { controlTypeOf, idsOfStepParameter } from '../../kinds/shared/parameters.js';
import { templateNamed } from '../../kinds/shared/steps/from-step-template.js';
import { asDoc, asDocs, asText, type Space } from '../../octopus/index.js';
import { mayHoldReference, referenceTo } from '../../references/index.js';

/** Copies of the manifests, with a reference in place of each such name. */
export async function withParameterReferences(declared: Manifest[], space: Space): Promise<Manifest[]> {
  const manifests = structuredClone(declared);
  const { context } = openReader({ space });
  const steps = manifests.flatMap(({ spec }) => (asDoc(spec).steps ?? []) as Step[]);
  for (const { stepTemplate } of steps.flatMap<Step | Action>((step) => step.actions ?? step)) {
    if (!stepTemplate?.parameters) continue;
    const given = new Map(Object.entries(stepTemplate.parameters));
    for (const parameter of asDocs((await templateNamed(stepTemplate, context))?.Parameters)) {
      const [key, collection] = [asText(parameter.Name), idsOfStepParameter(controlTypeOf(parameter))];
      const name = given.get(key);
      if (collection && name && !isExpression(name) && !mayHoldReference(name))
        given.set(key, referenceTo(collection, name));
    }
    stepTemplate.parameters = Object.fromEntries(given);
  }
  return manifests;
}
