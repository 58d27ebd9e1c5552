/** The house rules in a pass of the engine, which has expanded the spec from the same sources that it will write from. */
import { lowerAction } from '../../api/step-types/lower.js';
import type { Manifest } from '../../api/meta.js';
import { OctopusProject } from '../../api/project.js';
import { Problem, type Context, type SourceData, type Sources, type SyncRequest } from '../../engine/index.js';
import { readActionBody } from '../../kinds/shared/steps/action-body.js';
import { templateNamed } from '../../kinds/shared/steps/from-step-template.js';
import { asDocs, asText } from '../../octopus/index.js';
import { textsIn } from '../../references/index.js';
import { judge, rulesFor, templateUsesIn, type HouseRule, type Template, type TemplateUse } from './judge.js';

const keyOf = ({ name, version }: TemplateUse) => `${version} ${name}`;

/** As Octopus has it, since that is what the step will be copied from. */
async function readTemplate(use: TemplateUse, context: Context): Promise<Template | undefined> {
  const doc = await templateNamed(use, context);
  if (!doc) return undefined;
  const parameters = asDocs(doc.Parameters).map(({ Name, DefaultValue }) => ({
    name: asText(Name),
    defaultValue: asText(DefaultValue),
  }));
  return { ...lowerAction(await readActionBody(doc, context, undefined), () => undefined), parameters };
}

/** Undefined when no rule judges the resource. */
export function judgeFor(
  all: HouseRule[],
  manifest: Omit<Manifest, 'spec'>,
  namespace: string,
  sources: Sources,
): SyncRequest['judge'] {
  const rules = rulesFor(all, manifest.kind, namespace, manifest.metadata.name);
  if (rules.length === 0) return undefined;
  return async (spec, context) => {
    const { names, report } = context;
    const templates = new Map<string, Template | undefined>();
    for (const use of templateUsesIn(spec))
      if (!templates.has(keyOf(use))) templates.set(keyOf(use), await readTemplate(use, context));
    // The pass now waits for the one that is missing.
    if ([...templates.values()].includes(undefined)) return;
    const configMaps = new Map<string, SourceData | undefined>();
    const environments = new Map<string, string | undefined>();
    const { steps, variables } = spec as Record<string, unknown>;
    for (const [path, text] of textsIn({ steps, variables })) {
      const holder = String(path.at(-2));
      if (holder === 'configMapKeyRef' && path.at(-1) === 'name') configMaps.set(text, await sources.configMap(text));
      if (/^(excludedE|e)nvironments$/.test(holder) && !environments.has(text))
        environments.set(text, (await names.find('environments', text))?.Name);
    }
    const violations = await judge(rules, {
      ...{ manifest: { ...manifest, spec }, namespace },
      project: spec.projectRef && (await sources.resource(OctopusProject.kind, spec.projectRef.name)),
      readKey: ({ name, key }) => {
        const bytes = configMaps.get(name)?.get(key);
        return bytes && new TextDecoder().decode(bytes);
      },
      environment: (written) => environments.get(written) ?? written,
      template: (use) => templates.get(keyOf(use)),
    });
    for (const { denies, message } of violations) if (!denies) report.warn(message);
    const denials = violations.filter(({ denies }) => denies).map(({ message }) => message.replace(/\.$/, ''));
    if (denials.length > 0) throw new Problem('RuleViolated', `${denials.join('. ')}. Nothing was written`);
  };
}
