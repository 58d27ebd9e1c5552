/**
 * Each release that adds fields starts a field set, so that `resetOmitted` never reaches a field that a manifest's author
 * could not have written. A list or a map counts as one field, so the codec of a later field inside an entry must itself
 * keep the value that a spec leaves out.
 */
import { z } from 'zod';

/** The number that exports carry in `exported.fields`. A manifest without it knew the first set. */
export const LATEST_FIELD_SET = 3;

const fieldSets = z.registry<{ set: number }>();

/** Marks a field, with all that it holds, as added to its kind by a later release. */
export function addedIn<Schema extends z.ZodType>(set: number, field: Schema): Schema {
  // A copy, since fields share schemas.
  const marked = field.clone();
  fieldSets.add(marked, { set });
  return marked;
}

const withoutOptional = (field: z.ZodType): z.ZodType =>
  field instanceof z.ZodOptional ? withoutOptional(field.unwrap() as z.ZodType) : field;

/** The paths of the fields that an author knew. Where a value comes from counts as one field. */
export function knownFields(group: z.ZodType, fieldSet = 1): string[] {
  return Object.entries((group as z.ZodObject<Record<string, z.ZodType>>).shape).flatMap(([key, field]) => {
    const inner = withoutOptional(field);
    if (((fieldSets.get(field) ?? fieldSets.get(inner))?.set ?? 1) > fieldSet) return [];
    const isGroup = inner instanceof z.ZodObject && !inner.shape.secretKeyRef && !inner.shape.configMapKeyRef;
    return isGroup ? knownFields(inner, fieldSet).map((path) => `${key}.${path}`) : [key];
  });
}
