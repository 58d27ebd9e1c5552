/** Flat documents whose fields depend on a type that is fixed when they are made. */
import type { Subtypes } from '../../api/subtypes.js';
import { own, Problem, type Mapping } from '../../engine/index.js';
import { asText, type Doc } from '../../octopus/index.js';
import * as codec from './codecs.js';
import type { Codec, Shape } from './codecs.js';

/** Reads only the fields that the document's type has. The schema has already refused the others in a spec. */
export const bySubtype = <Spec>(key: string, table: Subtypes, shape: Shape<Spec>): Mapping<Spec> => ({
  write: (spec, doc, context) => codec.writeFields(shape, spec, doc, context, 'keep'),
  read(doc, context) {
    const fields = own(table, asText(doc[key]));
    if (!fields && context.terse)
      context.report.warn(`Its type, ${asText(doc[key])}, cannot be declared in a manifest`);
    const applying = Object.entries(shape).filter(([field]) => fields?.includes(field));
    return codec.readFields(Object.fromEntries(applying) as Shape<Spec>, doc, context);
  },
});

/** A guard. Octopus refuses a change of type, or worse, ignores it and takes the other fields. */
export const keepsType =
  (key: string, field: string) =>
  ({ desired, actual }: { desired: Doc; actual: Doc }): void => {
    if (desired[key] === actual[key]) return;
    const [held, wanted] = [asText(actual[key]), asText(desired[key])];
    throw new Problem(
      'InvalidSpec',
      `spec.${field}: "${asText(actual.Name)}" is of type ${held} in Octopus, which cannot change to ${wanted}. Set it back to ${held}, and declare one of the new type as a second resource, under another name`,
    );
  };

/** A number that Octopus holds as text. */
export const numberAsText = (key: string): Codec<number> => ({
  write: (value, doc) => void (doc[key] = value ? String(value) : null),
  read: (doc) => Number(doc[key]) || undefined,
});
