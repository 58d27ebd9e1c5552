/** Rows from the ConfigMaps and Secrets that a label selector chooses. */
import { isUtf8 } from 'node:buffer';
import { LABEL_KEY, type LabelRequirement, type LabelSelector } from '../api/label-selector.js';
import { GROUP, type ObjectMeta } from '../api/meta.js';
import { excerpt } from '../formats/errors.js';
import { TemplateError, type Path } from './errors.js';
import type { Cells } from './json-rows.js';

export type LabelledKind = 'ConfigMap' | 'Secret';

export interface LabelledObject {
  metadata: ObjectMeta;
  data?: ReadonlyMap<string, Uint8Array>;
  /** In a cluster it has another name, which ends in Kustomize's hash. */
  getsHash?: boolean;
}

/**
 * Only annotations with this prefix become cells. Tools keep copies of a Secret's data in others, under many names and
 * in many encodings, so no list of annotations to leave out could be complete.
 */
const CELL_PREFIX = `row.${GROUP}/`;

export const ANNOTATION_ADVICE = `Of an object's annotations, only ${CELL_PREFIX}COLUMN is read, and of a Secret never its data`;

/** It holds only for objects that have the label. */
export const needsLabel = ({ operator }: LabelRequirement) => operator === 'In' || operator === 'Exists';

/** @throws TemplateError for a selector that Kubernetes would refuse, or that would choose unrelated objects. */
export function requirementsOf({ matchLabels = {}, matchExpressions = [] }: LabelSelector, path: Path) {
  const requirements: LabelRequirement[] = [
    ...Object.entries(matchLabels).map(([key, value]) => ({ key, operator: 'In' as const, values: [value] })),
    ...matchExpressions,
  ];
  for (const { key, operator, values = [] } of requirements) {
    if (!LABEL_KEY.test(key))
      throw new TemplateError(path, `${excerpt(key)} cannot be the name of a label. Correct it`);
    const takesValues = operator === 'In' || operator === 'NotIn';
    if (takesValues !== values.length > 0)
      throw new TemplateError(path, `${operator} on "${key}" takes ${takesValues ? 'one value or more' : 'no values'}`);
  }
  if (!requirements.some(needsLabel))
    throw new TemplateError(path, 'it would choose objects that have no labels. Give matchLabels, or use In or Exists');
  return requirements;
}

export function meetsAll(requirements: LabelRequirement[], labels: Record<string, string> = {}): boolean {
  return requirements.every((requirement) => {
    const { key, values = [] } = requirement;
    const has = Object.hasOwn(labels, key) && (values.length === 0 || values.includes(labels[key]!));
    return has === needsLabel(requirement);
  });
}

export function cellsOfObject(kind: LabelledKind, { metadata, data, getsHash }: LabelledObject): Cells {
  const { name, labels = {}, annotations = {} } = metadata;
  const cells: Cells = getsHash ? [] : [['name', name]];
  for (const [key, value] of Object.entries(annotations)) {
    if (key.startsWith(CELL_PREFIX)) cells.push([key.slice(CELL_PREFIX.length), value]);
  }
  for (const [key, bytes] of (kind === 'ConfigMap' && data) || []) {
    if (isUtf8(bytes)) cells.push([`data.${key}`, Buffer.from(bytes).toString()]);
  }
  for (const [key, value] of Object.entries(labels)) cells.push([`labels.${key}`, value]);
  return cells;
}
