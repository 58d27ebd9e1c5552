/** A step template installed from the community library. It cannot be edited, so it cannot carry a marker. */
import type { StepTemplateSpec } from '../../api/step-template.js';
import { Problem, type Adapter, type Context } from '../../engine/index.js';
import { asText, idOf, OctopusError, type Doc } from '../../octopus/index.js';
import * as codec from '../shared/codecs.js';

const LIBRARY = 'communityactiontemplates';

async function install(method: 'POST' | 'PUT', template: Doc, { space }: Context): Promise<Doc> {
  const route = (action: string) => ['api', LIBRARY, asText(template.CommunityActionTemplateId), action, space.id];
  await space.request(method, route('installation')).finally(() => space.invalidate('actiontemplates'));
  const id = idOf(await space.get(route('actiontemplate')));
  const installed = id && (await space.read('actiontemplates', id));
  if (!installed) throw new OctopusError('transient', 'Octopus does not show the template that it installed');
  return installed;
}

/** The version to move to; 0 when the spec does not follow the library. */
async function libraryVersion({ community }: StepTemplateSpec, { names }: Context): Promise<number> {
  return community?.autoUpdate ? Number((await names.find(LIBRARY, community.name))?.Version ?? 0) : 0;
}

export const communityTemplate: Adapter<StepTemplateSpec> = {
  collection: 'actiontemplates',
  ownership: { by: 'record' },
  permissions: {
    observe: ['ActionTemplateView'],
    create: ['ActionTemplateCreate'],
    change: ['ActionTemplateEdit'],
    delete: ['ActionTemplateDelete'],
  },
  mapping: codec.fields<StepTemplateSpec>({
    community: codec.group(undefined, { name: codec.reference('CommunityActionTemplateId', LIBRARY) }),
  }),
  page: (doc) => `library/steptemplates/${idOf(doc)}`,

  async prepare(spec, context) {
    context.sources.track('library version', String(await libraryVersion(spec, context)));
    return spec;
  },
  find: {
    name: (spec) => spec.community?.name,
    includes: (entry) => !!entry.CommunityActionTemplateId,
    // It is installed under the library's name, also when the spec gives a slug.
    nameOnServer: async (_spec, { names, name }) => (await names.find(LIBRARY, name))?.Name,
  },
  guards: {
    update({ actual }) {
      throw new Problem(
        'InvalidSpec',
        `spec.community.name: this resource stands for "${asText(actual.Name)}", and steps may be using that. Declare the other template in a new resource`,
      );
    },
  },
  requests: {
    create: (desired, context) => install('POST', desired, context),
    async settle(spec, doc, context) {
      if ((await libraryVersion(spec, context)) > Number(doc.Version)) await install('PUT', doc, context);
    },
  },
};
