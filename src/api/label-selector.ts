import { z } from 'zod';
import { choice, list, map, object } from './fields.js';

const WORD = '[A-Za-z0-9]([-A-Za-z0-9_.]{0,61}[A-Za-z0-9])?';
export const LABEL_KEY = new RegExp(`^([a-z0-9]([-a-z0-9.]*[a-z0-9])?/)?${WORD}$`);

const labelValue = z
  .string()
  .max(63)
  .regex(new RegExp(`^(${WORD})?$`), 'must be the value of a label: letters, digits, "-", "_" and "."');

const requirement = object('A condition on one label.', {
  key: z.string().max(317).describe('The label.'),
  operator: choice(['In', 'NotIn', 'Exists', 'DoesNotExist'], 'How it is tested.'),
  values: list(labelValue, 'For In and NotIn.', 100).optional(),
});
export type LabelRequirement = z.infer<typeof requirement>;

export const labelSelector = object('Chooses objects by label. It must ask for at least one label to be present.', {
  matchLabels: map(labelValue, 'Labels that an object must have.').optional(),
  matchExpressions: list(requirement, 'Further conditions, all of which must hold.', 20).optional(),
});
export type LabelSelector = z.infer<typeof labelSelector>;
