import { FormatError } from '../../errors.js';
import type { Fields } from '../fields.js';
import { isKnownList } from '../input-lists.js';
import { OclNumber, type OclNode, type OclValue } from '../syntax.js';
import type { References } from './references.js';

/** Rebuilds the JSON of a step package's inputs, as far as its blocks and its type tell. */
export function readInputs(
  action: Fields,
  actionType: string | undefined,
  references: References,
): Record<string, unknown> | undefined {
  const inputs = action.rawBlock('inputs');
  if (!inputs) return undefined;
  action.warn(
    'in inputs, OCL writes a list of one object like an object, and leaves out empty lists. ' +
      'Only some lists are known: compare the inputs with the step in Octopus before you apply.',
  );

  const toJson = (key: string, value: OclValue): unknown => {
    if (typeof value === 'string') return references.opaque(action, key, value);
    if (value instanceof OclNumber) return Number(value.text);
    if (value instanceof Map) return Object.fromEntries([...value].map(([name, item]) => [name, toJson(name, item)]));
    return Array.isArray(value) ? value.map((item) => toJson(key, item)) : value;
  };

  const toObject = (body: OclNode[]): Record<string, unknown> => {
    const members = new Map<string, { kind: OclNode['kind']; values: unknown[] }>();
    for (const node of body) {
      const member = members.get(node.name) ?? { kind: node.kind, values: [] };
      if (member.values.length > 0 && (node.kind === 'attribute' || member.kind === 'attribute')) {
        throw new FormatError(node.location ?? {}, `${node.name} is given twice`, 'Remove one');
      }
      if (node.kind === 'block' && node.labels.length > 0)
        action.warn(`the label of ${node.name} in inputs was left out.`);
      member.values.push(node.kind === 'block' ? toObject(node.body) : toJson(node.name, node.value));
      members.set(node.name, member);
    }
    return Object.fromEntries(
      [...members].map(([name, { kind, values }]) => {
        const isList = values.length > 1 || (kind === 'block' && isKnownList(actionType, name));
        return [name, isList ? values : values[0]];
      }),
    );
  };

  return toObject(inputs.body);
}
