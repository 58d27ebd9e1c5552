/** The house rules among some files, as findings of `lint`. */
import type { CommonSpec } from '../../api/common.js';
import { OctopusProject } from '../../api/project.js';
import { ClusterOctopusRule, type RuleSpec } from '../../api/rule.js';
import { finding, type Finding } from '../lint/finding.js';
import { below, specOf, type Resource } from '../resource.js';
import { spacesOf } from '../space.js';
import { faultOf, judge, rulesFor } from './judge.js';

/** Only Octopus, or files that are elsewhere, could tell what it expands to. */
function isUnexpanded({ manifest }: Resource): boolean {
  const { inheritFrom, oclFrom, variablesFrom, steps } = manifest.spec as Record<string, unknown> & {
    steps?: { stepGroup?: unknown }[];
  };
  return !!(inheritFrom ?? oclFrom ?? variablesFrom ?? steps?.some(({ stepGroup }) => stepGroup));
}

export async function checkHouseRules(resources: Resource[]): Promise<Finding[]> {
  const declared = resources.filter(
    ({ manifest }) => manifest.kind === ClusterOctopusRule.kind,
  ) as Resource<RuleSpec>[];
  const rules = declared.map(({ manifest }) => manifest);
  const findings: Finding[] = [];
  for (const rule of declared) {
    const fault = await faultOf(rule.manifest.spec);
    if (fault) findings.push(finding('house-rule', below(specOf(rule), fault.field), fault.message));
  }
  for (const space of rules.length > 0 ? spacesOf(resources) : []) {
    const projects = new Map(
      space
        .all(OctopusProject)
        .map(({ namespace, manifest }) => [`${namespace}/${manifest.metadata.name}`, manifest.spec]),
    );
    for (const resource of space.resources.filter((each) => !isUnexpanded(each))) {
      const { manifest, namespace } = resource;
      const violations = await judge(rulesFor(rules, manifest.kind, namespace, manifest.metadata.name), {
        ...{ manifest, namespace },
        project: projects.get(`${namespace}/${(manifest.spec as CommonSpec).projectRef?.name}`),
        readKey: (ref) => resource.readKey?.(ref)?.text,
        environment: (written) => space.environment(written).name,
      });
      findings.push(
        ...violations.map(({ denies, message }) =>
          finding('house-rule', specOf(resource), message, { isCertain: denies }),
        ),
      );
    }
  }
  return findings;
}
