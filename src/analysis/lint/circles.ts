/** Variables whose values lead back to themselves. */
import { append } from '../collections.js';
import { Deployment } from '../deployment.js';
import { ANY_ENVIRONMENT, knownEnvironments } from '../environments.js';
import { mentionsIn } from '../language/mentions.js';
import { valuesNamed, type Project } from '../project.js';
import { keysRead } from '../uses.js';
import { textOf, type Value } from '../values.js';
import { finding, type Finding } from './finding.js';

/** The keys that are left once all whose references come to an end are taken away. */
function suspects(project: Project): string[] {
  const reads = new Map<string, Set<string>>();
  for (const { templated } of project.layers) {
    for (const value of templated) {
      const keys = mentionsIn(textOf(value)!).names.flatMap((mention) => keysRead(project, mention));
      reads.set(value.key, new Set([...(reads.get(value.key) ?? []), ...keys]));
    }
  }
  const readers = new Map<string, string[]>();
  for (const [key, keys] of reads) for (const each of keys) append(readers, each, key);
  const ends = [...readers.keys()].filter((key) => !reads.get(key)?.size);
  for (const end of ends) {
    for (const reader of readers.get(end) ?? []) {
      reads.get(reader)!.delete(end);
      if (reads.get(reader)!.size === 0) ends.push(reader);
    }
  }
  return [...reads].flatMap(([key, keys]) => (keys.size > 0 ? key : []));
}

function circleFrom(project: Project, value: Value): string[] | undefined {
  const named = value.scope.environments?.map((name) => project.space.environment(name)) ?? [];
  for (const environment of named.length > 0 ? named : [...knownEnvironments(project), ANY_ENVIRONMENT]) {
    const deployment = new Deployment(project, { environment }, { trustsFiles: true });
    const { winner, tied, possible } = deployment.choose(value.key);
    const { circle } = [winner, ...tied, ...possible].includes(value)
      ? deployment.evaluate(textOf(value)!, value.key)
      : {};
    if (circle?.[0] === value.key) return circle;
  }
  return undefined;
}

export function* checkCircles(project: Project): Generator<Finding> {
  for (const value of suspects(project).flatMap((key) => valuesNamed(project, key))) {
    const circle = textOf(value) && circleFrom(project, value);
    if (!circle) continue;
    const names = [...circle, value.key].map((key) => valuesNamed(project, key)[0]?.name ?? key);
    const way = circle.length > 1 ? `: ${names.join(' -> ')}` : '';
    yield finding('circular-variable', textOf(value)!, `"${value.name}" refers to itself${way}.`);
  }
}
