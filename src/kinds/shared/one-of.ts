/** A member of a document that is one of several flat objects, such as a machine's endpoint. */
import { asDoc, asText, type Doc } from '../../octopus/index.js';
import type { Codec } from './codecs.js';

/** Octopus's name for one, its fields, and its defaults. */
type Variant<Value> = [type: string, codec: Codec<Value>, blank?: Doc];

/** The spec has a field for each variant. What we do not know of one stays while its type does. */
export function oneOf<Value extends object>(
  key: string,
  selector: string,
  table: { [Field in keyof Value]-?: Variant<NonNullable<Value[Field]>> },
): Codec<Value> {
  const variants = Object.entries<Variant<unknown>>(table);
  return {
    async write(value, doc, context, omitted) {
      for (const [field, [type, fields, blank]] of variants) {
        const declared = (value as Doc | undefined)?.[field];
        if (declared === undefined) continue;
        const held = asDoc(doc[key]);
        const member = (doc[key] =
          held[selector] === type ? { ...held } : { [selector]: type, ...structuredClone(blank) });
        await context.field.at(field, () => fields.write(declared, member, context, omitted));
      }
    },
    async read(doc, context) {
      const held = asDoc(doc[key]);
      const type = asText(held[selector]);
      const [field, variant] = variants.find(([, [each]]) => each === type) ?? [];
      if (!variant && context.terse && type && type !== 'None')
        context.report.warn(`Its ${key.toLowerCase()}, ${type}, cannot be declared in a manifest`);
      const value = await variant?.[1].read(held, context);
      return value === undefined ? undefined : ({ [field!]: value } as Value);
    },
  };
}
