/** OCL writes a list of one object like an object, and leaves out an empty list. This is what else tells the shape. */

/**
 * The keys that hold a list of objects, at any depth, by action type. Those of aws-ecs are the collections of Calamari's
 * contract for the step (Calamari.Aws/Inputs/Ecs). That of kustomize wraps one image in each block in public projects.
 */
const LISTS = new Map([
  [
    'aws-ecs',
    [
      ...['containers', 'securityGroupIds', 'subnetIds', 'loadBalancerMappings', 'volumes', 'tags'],
      ...['containerPortMappings', 'environmentVariables', 'environmentFiles', 'dockerLabels', 'extraHosts'],
      ...['ulimits', 'mountPoints', 'volumeFrom', 'dependencies', 'logOptions'],
    ],
  ],
  ['kustomize', ['containerImageReferences']],
]);

export const isKnownList = (actionType: string | undefined, key: string) =>
  !!LISTS.get(actionType ?? '')?.includes(key);

type Json = Record<string, unknown>;

const isObject = (value: unknown): value is Json => typeof value === 'object' && !!value && !Array.isArray(value);

/**
 * Inputs that were read from OCL, with a list wherever the step in Octopus has one.
 * @param onObject Told of a list of one for which Octopus has an object.
 */
export function withListsOf(held: unknown, inputs: Json, onObject: (key: string) => void): Json {
  if (!isObject(held)) return inputs;
  const shaped = (key: string, value: unknown): unknown => {
    const theirs = Object.hasOwn(held, key) ? held[key] : undefined;
    if (isObject(value) && !Array.isArray(theirs)) return withListsOf(theirs, value, onObject);
    const items: unknown = isObject(value) ? [value] : value;
    if (!Array.isArray(items)) return value;
    if (items.length === 1 && isObject(theirs)) onObject(key);
    const models: unknown[] = Array.isArray(theirs) ? theirs : [];
    return items.map((item: unknown, index) =>
      isObject(item) ? withListsOf(models[index] ?? models[0], item, onObject) : item,
    );
  };
  const emptied = Object.keys(held).filter((key) => Array.isArray(held[key]) && !Object.hasOwn(inputs, key));
  return Object.fromEntries([
    ...Object.entries(inputs).map(([key, value]): [string, unknown] => [key, shaped(key, value)]),
    ...emptied.map((key): [string, unknown] => [key, []]),
  ]);
}
