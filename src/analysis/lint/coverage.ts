/** Tells cheaply where a text has all its values whatever else holds, as most have, so that it need not be worked out. */
import { isSystemName } from '../deployment.js';
import { mentionsIn } from '../language/mentions.js';
import { valuesNamed, type Project, type Tenant } from '../project.js';
import type { Text } from '../resource.js';
import type { Environment } from '../space.js';
import { textOf, type Value } from '../values.js';

export interface Coverage {
  /** The keys of the environments in which it is covered. Undefined for all. */
  environments?: string[];
  /** What it needs from each tenant. */
  templates: Value[];
}

const EVERYWHERE: Coverage = { templates: [] };
const NOWHERE: Coverage = { environments: [], templates: [] };
const MAX_DEPTH = 50;

function both(a: Coverage, b: Coverage): Coverage {
  if (a === EVERYWHERE || b === EVERYWHERE) return a === EVERYWHERE ? b : a;
  const environments = b.environments && a.environments?.filter((key) => b.environments!.includes(key));
  return {
    environments: environments ?? a.environments ?? b.environments,
    templates: [...new Set([...a.templates, ...b.templates])],
  };
}

/** The environments in which one of these applies for sure. */
function reachOfValues(values: Value[]): string[] | undefined {
  if (values.some(({ limits }) => limits.length === 0)) return undefined;
  return values.flatMap(({ limits: [first, second] }) => (first![0] === 'environments' && !second ? first![1] : []));
}

export function coverageIn(project: Project): (text: Text) => Coverage {
  const known = new Map<string, Coverage>();
  const ofText = (text: Text | undefined, depth: number): Coverage =>
    (text ? mentionsIn(text).names : []).reduce((all, { key }) => both(all, ofKey(key, depth)), EVERYWHERE);

  function ofKey(key: string, depth: number): Coverage {
    if (known.has(key) || depth > MAX_DEPTH) return known.get(key) ?? NOWHERE;
    known.set(key, NOWHERE);
    const values = valuesNamed(project, key);
    const template = values.find(({ owner }) => owner === 'template');
    const environments = template || isSystemName(key) ? undefined : reachOfValues(values);
    const own = template || environments ? { environments, templates: template ? [template] : [] } : EVERYWHERE;
    known.set(
      key,
      values.reduce((all, value) => both(all, ofText(textOf(value), depth + 1)), own),
    );
    return known.get(key)!;
  }
  return (text) => ofText(text, 0);
}

export function isCovered({ environments, templates }: Coverage, { key }: Environment, tenant?: Tenant): boolean {
  const isSupplied = (template: Value) => {
    const values = tenant!.values.get(template.key) ?? [];
    return !values.some(textOf) && (!!template.content || (reachOfValues(values)?.includes(key) ?? true));
  };
  return (environments?.includes(key) ?? true) && (!tenant || templates.every(isSupplied));
}
