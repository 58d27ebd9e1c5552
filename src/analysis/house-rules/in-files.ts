/** The house rules among some files, as findings of `lint`. */
import type { CommonSpec } from '../../api/common.js';
import { OctopusProject } from '../../api/project.js';
import { ClusterOctopusRule, type RuleSpec } from '../../api/rule.js';
import { OctopusStepTemplate } from '../../api/step-template.js';
import { lowerAction } from '../../api/step-types/lower.js';
import { finding, type Finding } from '../lint/finding.js';
import { below, specOf, type Resource } from '../resource.js';
import { spacesOf, type Space } from '../space.js';
import { faultOf, judge, rulesFor, templateUsesIn, type Template, type TemplateUse } from './judge.js';

/** The files have only the latest version, and nothing of a community template. */
function templateIn(space: Space, namespace: string, { name, version }: TemplateUse): Template | undefined {
  const found = version === undefined ? space.find(OctopusStepTemplate, name, namespace) : undefined;
  if (!found || found.manifest.spec.community) return undefined;
  return lowerAction(found.manifest.spec, (ref) => found.readKey?.(ref)?.text);
}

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
      const template = (use: TemplateUse) => templateIn(space, namespace, use);
      const isKnown = templateUsesIn(manifest.spec).every(template);
      const violations = await judge(rulesFor(rules, manifest.kind, namespace, manifest.metadata.name), {
        ...{ manifest, namespace, template },
        project: projects.get(`${namespace}/${(manifest.spec as CommonSpec).projectRef?.name}`),
        readKey: (ref) => resource.readKey?.(ref)?.text,
        environment: (written) => space.environment(written).name,
      });
      findings.push(
        ...violations.map(({ denies, message }) =>
          finding('house-rule', specOf(resource), message, { isCertain: denies && isKnown }),
        ),
      );
    }
  }
  return findings;
}
