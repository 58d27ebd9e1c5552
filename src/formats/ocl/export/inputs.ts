import { isOclName, OclNumber, type OclBlock, type OclLiteral, type OclNode } from '../syntax.js';
import type { Context } from './context.js';

const isObject = (value: unknown): value is object =>
  typeof value === 'object' && value !== null && !Array.isArray(value);
const isText = (value: unknown) => typeof value === 'string';
const isNumber = (value: unknown): value is number => typeof value === 'number' && /^-?[\d.]+$/.test(String(value));

/** Writes a step package's JSON as Octopus does: values first, then a block for each object, repeated for a list. */
export function inputsBlock(name: string, object: object, context: Context, path = name): OclBlock {
  const values: OclNode[] = [];
  const blocks: OclNode[] = [];
  for (const [key, value] of Object.entries(object) as [string, unknown][]) {
    const literal = asLiteral(value);
    const objects: unknown[] = Array.isArray(value) ? value : [value];
    if (isOclName(key) && literal !== undefined) values.push({ kind: 'attribute', name: key, value: literal });
    else if (isOclName(key) && objects.every(isObject)) {
      blocks.push(...objects.map((item) => inputsBlock(key, item, context, `${path}.${key}`)));
    } else context.refuseRest({ [key]: value }, `${path}.`);
  }
  return { kind: 'block', name, labels: [], body: [...values, ...blocks] };
}

function asLiteral(value: unknown): OclLiteral | undefined {
  if (value === null || isText(value) || typeof value === 'boolean') return value;
  if (isNumber(value)) return new OclNumber(value);
  if (!Array.isArray(value)) return undefined;
  if (value.every(isText)) return value;
  return value.every(isNumber) ? value.map((item) => new OclNumber(item)) : undefined;
}
