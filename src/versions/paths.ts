/** Paths such as `phases[].priority`, in which `[]` stands for each entry of a list. */
import { asDoc, asText, isDoc } from '../octopus/index.js';

const EACH = '[]';

export const stepsOf = (path: string): string[] => path.match(/\[\]|[^.[\]]+/g) ?? [];

export interface Found {
  value: unknown;
  /** As messages name it: `.phases[Test].priority`. */
  where: string;
}

/** Every value at a path. */
export function valuesAt(value: unknown, [step, ...rest]: string[], where = ''): Found[] {
  if (value === undefined) return [];
  if (step === undefined) return [{ value, where }];
  if (step !== EACH) return valuesAt(asDoc(value)[step], rest, `${where}.${step}`);
  const entries: unknown[] = Array.isArray(value) ? value : [];
  return entries.flatMap((entry, index) => valuesAt(entry, rest, `${where}[${asText(asDoc(entry).name) || index}]`));
}

/** A copy without those values at a path that `goes` picks, and without a group of fields that this leaves empty. */
export function dropAt(value: unknown, [step, ...rest]: string[], goes: (value: unknown) => boolean): unknown {
  if (step === undefined) return goes(value) ? undefined : value;
  if (step === EACH) {
    if (!Array.isArray(value)) return value;
    return value.map((entry) => dropAt(entry, rest, goes)).filter((entry) => entry !== undefined);
  }
  if (!isDoc(value) || value[step] === undefined) return value;
  const kept = dropAt(value[step], rest, goes);
  if (kept !== undefined) return { ...value, [step]: kept };
  const { [step]: _, ...others } = value;
  return Object.keys(others).length > 0 ? others : undefined;
}
