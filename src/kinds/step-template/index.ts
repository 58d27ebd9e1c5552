import { PROPERTY } from '../../api/step-rules.js';
import { OctopusStepTemplate, type StepTemplateSpec } from '../../api/step-template.js';
import { actionBodyFields } from '../../api/steps.js';
import { compact, kind, own, Problem, type Adapter, type Context, type Mapping } from '../../engine/index.js';
import { idOf, type Doc } from '../../octopus/index.js';
import * as codec from '../shared/codecs.js';
import { sinceInActionBody } from '../shared/since.js';
import { inActionBody, typedValues } from '../shared/needs.js';
import { parameters } from '../shared/parameters.js';
import { readActionBody, writeActionBody, type ActionBody } from '../shared/steps/action-body.js';
import { keepsType } from '../shared/subtypes.js';
import { communityTemplate } from './community.js';

const BODY_FIELDS = [...Object.keys(actionBodyFields), 'runOnServer'];
const isScriptProperty = (key: string) =>
  /^Octopus\.Action\.Script\.(ScriptSource|Syntax|ScriptBody|ScriptFileName)$/.test(key);

/** What the template holds, less what the declared fields replace in another form. */
async function heldBeside(declared: ActionBody, doc: Doc, context: Context): Promise<ActionBody> {
  const held = await readActionBody(doc, context, undefined);
  const isReplaced = (key: string) =>
    !!own(declared.propertiesFrom, key) || (!!declared.script && isScriptProperty(key));
  const properties = Object.entries(held.properties ?? {}).filter(([key]) => !isReplaced(key));
  return compact({
    ...held,
    actionType: held.actionType || undefined,
    script: own(declared.properties, PROPERTY.scriptSource) ? undefined : held.script,
    runOnServer: held.runOnServer || undefined,
    properties: Object.fromEntries(properties),
    // Secrets that people set are kept anyway.
    propertiesFrom: undefined,
  });
}

/** A step is declared whole; here, as on any object, a field that is left out is kept. */
const body: Mapping<StepTemplateSpec> = {
  async write(spec, doc, context) {
    const declared: ActionBody = Object.fromEntries(Object.entries(spec).filter(([key]) => BODY_FIELDS.includes(key)));
    if (Object.keys(declared).length === 0) return;
    await writeActionBody({ ...(await heldBeside(declared, doc, context)), ...declared }, doc, context, undefined);
    if (Object.values(spec.propertiesFrom ?? {}).some((source) => source.secretKeyRef))
      context.report.warn('A secret property cannot be copied into steps; give it to them as a Sensitive parameter');
  },
  read: (doc, context) => readActionBody(doc, context, undefined),
};

const ownTemplate: Adapter<StepTemplateSpec> = {
  collection: 'actiontemplates',
  route: { noun: 'step template', prefix: 'ActionTemplates', bulk: true },
  ownership: { by: 'marker', field: 'Description', versioned: true },
  since: sinceInActionBody,
  permissions: {
    observe: ['ActionTemplateView'],
    create: ['ActionTemplateCreate'],
    change: ['ActionTemplateEdit'],
    delete: ['ActionTemplateDelete'],
    extras: [...inActionBody, ...typedValues],
  },
  mapping: codec.combine(
    codec.fields<StepTemplateSpec>({ ...codec.identity, parameters: parameters('Parameters') }),
    body,
  ),
  page: (doc) => `library/steptemplates/${idOf(doc)}`,
  blank: () => ({ Properties: {}, Packages: [], GitDependencies: [], Parameters: [] }),
  find: { includes: (entry) => !entry.CommunityActionTemplateId },
  guards: {
    create(desired, context) {
      if (!desired.ActionType) throw context.field.invalid('a new step template needs script, actionType or community');
    },
    update(change) {
      if (change.actual.CommunityActionTemplateId) {
        const advice = 'Declare your own template in a new resource, under another name';
        throw new Problem('InvalidSpec', `spec: this is a community template, which cannot be edited. ${advice}`);
      }
      keepsType('ActionType', 'actionType')(change);
    },
  },
  requests: { revision: (doc) => String(doc.Version) },
};

export const stepTemplate = kind(OctopusStepTemplate, (spec) => (spec.community ? communityTemplate : ownTemplate), [
  {},
  { community: { name: '' } },
]);
