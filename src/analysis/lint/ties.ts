/** Values of one variable between which Octopus has no rule to choose. */
import { OctopusDeploymentTarget } from '../../api/machine.js';
import { rankOf, saySame } from '../choice.js';
import { append, groupBy, remembered } from '../collections.js';
import { valuesNamed, type Project } from '../project.js';
import { isOpaque, type Space } from '../space.js';
import { targetOf } from '../targets.js';
import { describeValue, type Dimension, type Value } from '../values.js';
import { finding, type Finding } from './finding.js';

const keysIn = ({ limits }: Value, dimension: Dimension) => limits.find(([each]) => each === dimension)?.[1];

/** The tags that go together, because one target or tenant has them all. */
export type Companions = Partial<Record<Dimension, Map<string, Set<string>>>>;

function companionsOf(lists: string[][]): Map<string, Set<string>> {
  const companions = new Map<string, Set<string>>();
  for (const tags of lists.filter(({ length }) => length > 1 && length < 100))
    for (const tag of tags)
      companions.set(
        tag,
        tags.reduce((all, each) => all.add(each), companions.get(tag) ?? new Set<string>()),
      );
  return companions;
}

const tagsOfTargets = remembered((space: Space) =>
  companionsOf(space.all(OctopusDeploymentTarget).map((target) => targetOf(target).tags)),
);

/** Where both apply, in each dimension. Undefined if that is nowhere. */
function overlap(a: Value, b: Value, companions: Companions): Value['limits'] | undefined {
  const shared = a.limits.map(([dimension, keys]): Value['limits'][number] => {
    const others = keysIn(b, dimension) ?? [];
    const meets = (key: string) =>
      others.includes(key) || others.some((other) => companions[dimension]?.get(key)?.has(other));
    return [dimension, keys.filter((key) => !isOpaque(key) && meets(key))];
  });
  return shared.every(([, keys]) => keys.length > 0) ? shared : undefined;
}

const covers = (value: Value, where: Value['limits']) =>
  value.limits.every(([dimension, keys]) =>
    where.find(([each]) => each === dimension)?.[1].every((key) => keys.includes(key)),
  );

const isSecret = ({ content }: Value) => !content || 'why' in content;

/** Each value with the earlier ones that it may overlap. A name can have thousands, so they are not all compared. */
function* pairsIn(values: Value[], companions: Companions): Generator<[Value, Value[]]> {
  const variety = (dimension: Dimension) => new Set(values.flatMap((value) => keysIn(value, dimension))).size;
  const [widest] = values[0]!.limits.map(([dimension]) => dimension).sort((a, b) => variety(b) - variety(a));
  const earlier = new Map<string, Value[]>();
  for (const value of values) {
    const keys = widest ? keysIn(value, widest)! : [''];
    const near = keys.flatMap((key) => [...((widest && companions[widest]?.get(key)) ?? [key])]);
    yield [value, near.flatMap((key) => earlier.get(key)?.slice(-20) ?? [])];
    for (const key of keys) append(earlier, key, value);
  }
}

function* tiesAmong(all: Value[], companions: Companions): Generator<Finding> {
  const values = all.filter(({ owner }) => owner !== 'template');
  for (const equals of values.length > 1 ? groupBy(values, (value) => rankOf(value)).values() : []) {
    for (const [value, rivals] of pairsIn(equals, companions)) {
      const rival = rivals.find((other) => {
        const where = !saySame(value, other) && overlap(value, other, companions);
        return where && !values.some((third) => rankOf(third) > rankOf(value) && covers(third, where));
      });
      if (!rival) continue;
      const where = overlap(value, rival, companions)!.flatMap(([dimension, keys]) =>
        value.scope[dimension]!.filter((_, at) => keys.includes(keysIn(value, dimension)![at]!)),
      );
      const message = `"${value.name}" ties${where.length > 0 ? ` in ${where.join(', ')}` : ''} with its value from ${describeValue(rival)}. Octopus may take either.`;
      // Two secrets may be equal, and a tag that the step targets outranks the target's others.
      const isCertain = !isSecret(value) && !isSecret(rival) && !!overlap(value, rival, {});
      yield finding('tied-values', value, message, { isCertain });
    }
  }
}

export function* checkTiesIn(values: Value[], space: Space): Generator<Finding> {
  const companions = { targetTags: tagsOfTargets(space) };
  for (const named of groupBy(values, ({ key }) => key).values()) yield* tiesAmong(named, companions);
}

/** Two library sets can tie only in a project that includes both, and two tenant tags only for a tenant that has both. */
export function* checkTies(project: Project): Generator<Finding> {
  const { layers, tenants, space } = project;
  const companions = { targetTags: tagsOfTargets(space), tenantTags: companionsOf(tenants.map(({ tags }) => tags)) };
  const searched = layers.length > 2 || companions.tenantTags.size > 0 ? layers : layers.slice(0, 1);
  for (const key of new Set(searched.flatMap(({ values }) => [...values.keys()])))
    yield* tiesAmong(valuesNamed(project, key), companions);
}
