/** From a spec with `variants` to the spec for one server. Both hosts do this before anything else reads the spec. */
import type { CommonSpec } from '../api/common.js';
import { excerpt } from '../formats/errors.js';
import { listed } from '../text/words.js';
import { TemplateError, type Path } from './errors.js';
import { merge } from './merge.js';
import { isRecord } from './values.js';

/** These say where the resource goes, and that is what chooses the variant. */
const FIXED = ['connectionRef', 'space', 'projectRef', 'variants'];

/** The policies that can keep an object from being deleted. */
export const PROTECTING_POLICIES = ['deletionPolicy', 'suspend', 'observeOnly'];

export const variantsOf = (spec: unknown) => Object.keys((spec as CommonSpec | undefined)?.variants ?? {});

/** An unquoted `#{Name}` is a comment to YAML, and so arrives as null, which would blank the variable. */
function refuseNullValues(patch: Record<string, unknown>, path: Path): void {
  for (const [list, entries] of Object.entries(patch)) {
    const index = Array.isArray(entries)
      ? entries.findIndex((each) => isRecord(each) && each.value === null && !each.valueFrom)
      : -1;
    if (index >= 0)
      throw new TemplateError(
        [...path, list, index, 'value'],
        'it has no value. Quote one that starts with #, or write ""',
      );
  }
}

/**
 * A spec without variants is the same in all.
 * @param advice How to name a variant, for when none is.
 * @throws TemplateError
 */
export function selectVariant<Spec extends CommonSpec>(
  spec: Spec,
  variant: string | undefined,
  advice: string,
): { spec: Spec; isLeftOut: boolean } {
  const names = variantsOf(spec);
  if (names.length === 0) return { spec, isLeftOut: false };
  if (variant === undefined)
    throw new TemplateError(['variants'], `it has the variants ${listed(names, 20)}, and none is chosen. ${advice}`);
  if (!names.includes(variant)) {
    const fix = `Correct the name, or add "${variant}: {}" to take the spec as it is`;
    throw new TemplateError(
      ['variants'],
      `${excerpt(variant)} is not among its variants (${listed(names, 20)}). ${fix}`,
    );
  }

  const path = ['variants', variant];
  const { variants, ...base } = spec;
  const { omit = false, ...patch } = variants![variant] ?? {};
  const fixed = FIXED.find((field) => Object.hasOwn(patch, field));
  if (fixed) throw new TemplateError([...path, fixed], 'it must be the same in every variant. Remove it here');
  if (typeof omit !== 'boolean') throw new TemplateError([...path, 'omit'], 'it must be true or false');
  refuseNullValues(patch, path);
  return { spec: merge(base, patch, path) as Spec, isLeftOut: omit };
}
