/** Lists the ConfigMaps or Secrets that a set chooses by label, and follows them. */
import type { LabelRequirement } from '../../api/label-selector.js';
import { Problem } from '../../engine/index.js';
import { needsLabel, type LabelledKind, type LabelledObject } from '../../templates/labelled.js';
import type { Run } from '../reconciler.js';
import { hasCode, type KubeClient } from '../../kube/kube.js';
import { dataOf, labelTopic, sourceType, type Source } from '../source-cache.js';

function textOf({ key, operator, values = [] }: LabelRequirement): string {
  if (operator === 'Exists') return key;
  if (operator === 'DoesNotExist') return `!${key}`;
  return `${key} ${operator.toLowerCase()} (${values.join(',')})`;
}

/**
 * Asks the API server, never a cache: an object that a cache has yet to hear of would look like a row that was removed.
 * All pages show one moment, and a page that fails fails the whole expansion.
 */
export async function* listLabelled(
  client: KubeClient,
  run: Pick<Run, 'watch'>,
  { kind, namespace, requirements }: { kind: LabelledKind; namespace: string; requirements: LabelRequirement[] },
): AsyncGenerator<LabelledObject> {
  // Whatever is chosen, before a change or after it, meets this one requirement.
  const { key, values } = requirements.find(needsLabel)!;
  for (const value of values?.length ? values : [undefined]) run.watch(labelTopic(kind, namespace, key, value));

  const selection = { namespace, labelSelector: requirements.map(textOf).join(','), metadataOnly: kind === 'Secret' };
  try {
    for await (const { items } of client.pages<Source>(sourceType(kind), selection)) {
      for (const source of items) yield { metadata: source.metadata, data: dataOf(kind, source) };
    }
  } catch (error) {
    if (!hasCode(error, 403)) throw error;
    const what = `${kind}s in namespace ${namespace}`;
    throw new Problem('DependencyNotReady', `The operator may not list ${what}. Restore its Role there`);
  }
}
