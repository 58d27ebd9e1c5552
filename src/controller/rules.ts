import { judgeFor } from '../analysis/house-rules/in-pass.js';
import { faultOf, judgesKind, type HouseRule } from '../analysis/house-rules/judge.js';
import type { Manifest } from '../api/meta.js';
import { ClusterOctopusRule, type RuleSpec } from '../api/rule.js';
import { kinds } from '../kinds/registry.js';
import type { Outcome } from '../kube/queue.js';
import { baseStatus } from './conditions.js';
import type { Reconciler, Resource, Run, Services } from './reconciler.js';

const topicOf = (kind: string) => `rules for ${kind}`;

/** What judges a resource in this run. A change of a rule for its kind asks for another. */
export function judgeIn({ cluster }: Services, resource: Resource, run: Run) {
  const { namespace = '' } = resource.metadata;
  run.watch(topicOf(resource.kind));
  const rules = cluster.list(ClusterOctopusRule.kind) as unknown as HouseRule[];
  return judgeFor(rules, resource as Omit<Manifest, 'spec'>, namespace, run.sourcesIn(namespace));
}

/** A rule is Ready when its kinds exist and its expression can be read. */
export class RuleReconciler implements Reconciler {
  readonly kinds = [ClusterOctopusRule.kind];

  constructor(private readonly services: Services) {
    services.cluster.onChange((previous, current) => {
      const versions = [previous, current].filter((each) => each?.kind === ClusterOctopusRule.kind);
      if (versions.length === 0 || JSON.stringify(previous?.spec) === JSON.stringify(current?.spec)) return;
      for (const { definition } of kinds)
        if (versions.some((rule) => judgesKind(rule!.spec as RuleSpec, definition.kind)))
          services.announce(topicOf(definition.kind));
    });
  }

  async reconcile(rule: Resource): Promise<Outcome> {
    const fault = await faultOf(rule.spec as RuleSpec);
    const result = fault
      ? ({ reason: 'InvalidSpec', message: `spec.${fault.field}: ${fault.message}` } as const)
      : ({ status: 'True', reason: 'Synced', message: 'It is in force' } as const);
    await this.services.cluster.setStatus(rule, baseStatus(rule, result));
    return { next: 'done' };
  }
}
