/** An export has a stand-in where Octopus has a password in plain text. That must never be written as the value. */
import { asText, isDoc } from '../octopus/index.js';
import { LEFT_OUT } from '../text/passwords.js';
import { listed } from '../text/words.js';
import { WHOLE_OBJECT } from './diff.js';
import type { Plan } from './plan.js';
import { Problem } from './problem.js';
import { fieldPath } from './view.js';

const MAX_SHOWN = 10;

function standInsIn(value: unknown, path: string): string[] {
  if (typeof value === 'string') return value.includes(LEFT_OUT) ? [path] : [];
  const pathTo = (item: unknown) => (isDoc(item) && item.name ? `${path}[${asText(item.name)}]` : path);
  if (Array.isArray(value)) return value.flatMap((item) => standInsIn(item, pathTo(item)));
  return isDoc(value) ? Object.keys(value).flatMap((key) => standInsIn(value[key], fieldPath(path, key))) : [];
}

/** The rest waits too, as for a missing Secret: without one step or one scoped value, a deployment would go wrong. */
export function refuseStandIns({ differences }: Plan): void {
  const paths = differences.flatMap(({ path, desired }) => standInsIn(desired, path === WHOLE_OBJECT ? '' : path));
  if (paths.length === 0) return;
  const fields = [...new Set(paths)].map((path) => `spec.${path}`);
  throw new Problem(
    'InvalidSpec',
    `${listed(fields, MAX_SHOWN)}: Export left a password out, and ${LEFT_OUT} would be written in its place. Nothing was written. Supply the value, best from a Secret, and take its path out of spec.ignore`,
  );
}
