import type { z } from 'zod';
import { identityFields, spaceSpec } from './common.js';
import { managedKind } from './definition.js';
import { flag, name, object, withRules } from './fields.js';
import { parameters } from './parameters.js';
import { actionBodyFields } from './steps.js';

const contentFields = {
  ...identityFields,
  ...actionBodyFields,
  runOnServer: flag('Steps made from it run on a worker, even when they have targetTags.').optional(),
  parameters: parameters('Values that each step supplies, in order.').optional(),
};
const contentKeys = Object.keys(contentFields) as (keyof typeof contentFields)[];

export const stepTemplateSpec = withRules(
  spaceSpec('A step template. Managed steps follow its latest version unless they pin one.', {
    ...contentFields,
    community: object('Install a template from the community library, instead of defining one.', {
      name: name('Its name in the library.'),
      autoUpdate: flag(
        "Install the library's new versions as they appear. Default: stay on the installed one.",
      ).optional(),
    }).optional(),
  }),
  {
    cel: `!has(self.community) || !(${contentKeys.map((key) => `has(self.${key})`).join(' || ')})`,
    holds: (spec) => !spec.community || contentKeys.every((key) => spec[key] === undefined),
    message: 'a community template cannot be edited; remove its name, description, parameters and other content',
  },
);
export type StepTemplateSpec = z.infer<typeof stepTemplateSpec>;

export const OctopusStepTemplate = managedKind('OctopusStepTemplate', stepTemplateSpec, 'own');
