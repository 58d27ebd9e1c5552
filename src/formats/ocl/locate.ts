/** From a field of a manifest back to its place in the OCL that it was read from. */
import { PROPERTY } from '../../api/step-rules.js';
import { settingsOf, type Spelt } from '../../api/step-types/lower.js';
import type { Location } from '../errors.js';
import { locationOfKey } from './parse.js';
import type { OclBlock, OclNode } from './syntax.js';
import { SCOPES } from './vocabulary.js';

type Path = readonly PropertyKey[];

const blocksOf = (nodes: OclNode[], ...names: string[]) =>
  nodes.filter((node): node is OclBlock => node.kind === 'block' && names.includes(node.name));

/** The fields that OCL spells in a way of its own. */
const SPELLINGS = new Map<PropertyKey, string>([
  ...Object.entries(PROPERTY),
  ...SCOPES.filter(([field]) => field === 'steps' || field === 'targets' || field === 'processes').map(
    ([field, attribute]) => [field, attribute] as const,
  ),
]);

/** The attribute, key or block that spells a field: the least deep one. */
function find(nodes: OclNode[], field: string): OclNode | Location | undefined {
  const snake = field.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
  const names = [field, snake, snake.replace(/s$/, ''), SPELLINGS.get(field) ?? field];
  for (const node of nodes) {
    if (names.includes(node.name) || (node.kind === 'block' && node.labels[0] === field)) return node;
    const key = node.kind === 'attribute' && names.map((name) => locationOfKey(node.value, name)).find(Boolean);
    if (key) return key;
  }
  const inner = nodes.flatMap((node) => (node.kind === 'block' ? node.body : []));
  return inner.length > 0 ? find(inner, field) : undefined;
}

/** As near as the path leads. */
function follow(block: OclBlock, path: Path): Location | undefined {
  const [field, next] = path;
  if (field === undefined) return block.location;
  if (typeof next === 'number') {
    const spelt = find(block.body, String(field));
    const name = spelt && 'name' in spelt ? spelt.name : '';
    const holders = [block, ...blocksOf(block.body, 'action')];
    const entry = holders.flatMap(({ body }) => blocksOf(body, name))[next];
    if (entry) return follow(entry, path.slice(2));
  }
  const isBag = /^(\w*[pP]roperties|parameters)$/.test(String(field)) && next !== undefined;
  const found = isBag || typeof field === 'number' ? undefined : find(block.body, String(field));
  if (!found) return follow(block, path.slice(1));
  if (!('kind' in found)) return found;
  return found.kind === 'block' ? follow(found, path.slice(1)) : found.location;
}

/** @param path Below the step, which is `step` in the manifest. */
export function locateStep(nodes: OclNode[], index: number, step: object, path: Path): Location | undefined {
  const process = blocksOf(nodes, 'process')[0]?.body ?? nodes;
  const block = blocksOf(process, 'step', 'process_template')[index];
  const toAction = path[0] === 'actions' ? path.slice(0, 2) : [];
  const action = (step as { actions?: Spelt[] }).actions?.[toAction[1] as number] ?? step;
  const [first, second] = path.slice(toAction.length);
  const setting = settingsOf(action).find(({ path }) => path[0] === first && (path[1] ?? second) === second);
  return block && follow(block, setting ? [...toAction, setting.field.key] : path);
}

export function locateVariable(nodes: OclNode[], index: number, path: Path): Location | undefined {
  const block = blocksOf(nodes, 'variable').flatMap(({ body }) => blocksOf(body, 'value'))[index];
  return block && follow(block, path);
}

/** A field of a project's settings, or of a runbook. */
export const locateField = (nodes: OclNode[], path: Path) =>
  follow({ kind: 'block', name: '', labels: [], body: nodes }, path);
