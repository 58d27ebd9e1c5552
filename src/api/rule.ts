import { z } from 'zod';
import { ageColumn, conditionColumn, type KindDefinition } from './definition.js';
import { choice, names, object } from './fields.js';
import { baseStatusFields } from './status.js';

export const ruleSpec = object('A house rule, which judges what resources expand to before anything is written.', {
  kinds: names('The kinds that it judges, such as DeploymentProcess. * stands for any text.').min(1),
  namespaces: names('The namespaces that it judges. * stands for any text. Default: all.').optional(),
  exempt: names('Namespaces, or resources as NAMESPACE/NAME, that it leaves alone. * stands for any text.').optional(),
  action: choice(['Deny', 'Warn'], 'Deny (the default) stalls with RuleViolated. Warn only says so.').optional(),
  expression: z
    .string()
    .min(1)
    .max(4000)
    .describe('CEL that must be true. It sees object, name, project, passwords and stepsIn(environment).'),
  message: z.string().max(1000).describe('What to tell whoever breaks it. Default: the expression.').optional(),
});
export type RuleSpec = z.infer<typeof ruleSpec>;

export const ClusterOctopusRule: KindDefinition<RuleSpec> = {
  kind: 'ClusterOctopusRule',
  plural: 'clusteroctopusrules',
  shortNames: [],
  namespaced: false,
  spec: ruleSpec,
  status: object('Whether it can be used.', baseStatusFields),
  columns: [
    conditionColumn('Ready', 'Ready', 'status'),
    { name: 'Action', type: 'string', jsonPath: '.spec.action' },
    conditionColumn('Status', 'Ready', 'message'),
    ageColumn,
  ],
};
