import { z } from 'zod';
import { identityFields, spaceSpec } from './common.js';
import { managedKind } from './definition.js';
import { choice, count, name, namedList, names, object, renamedFrom, text } from './fields.js';

const tag = object('A tag. Others refer to it as "Set/Tag".', {
  name: name('Name of the tag.'),
  renamedFrom,
  color: z.string().min(1).max(50).describe('Such as "#227647". Default: "#333333".').optional(),
  description: text('What it means.').optional(),
});
export type Tag = z.infer<typeof tag>;

export const tagSetSpec = spaceSpec('A tag set. A field that is left out is left as it is in Octopus.', {
  ...identityFields,
  sortOrder: count('Its place among the tag sets, lowest first. A new one without it goes last.').optional(),
  type: choice(
    ['MultiSelect', 'SingleSelect', 'FreeText'],
    'How its tags are chosen. A new set is MultiSelect.',
  ).optional(),
  scopes: names('What may carry its tags, such as Tenant, Environment or Project. A new set is for tenants.')
    .min(1)
    .optional(),
  tags: namedList(tag, 'All its tags, in order.').optional(),
});
export type TagSetSpec = z.infer<typeof tagSetSpec>;

export const OctopusTagSet = managedKind('OctopusTagSet', tagSetSpec, 'shared', { shortNames: ['otags'] });
