import { OctopusApprovalRule, type ApprovalRuleSpec, type ProjectScope, type TagScope } from '../api/approval-rule.js';
import { byText, identify, kind, match, type Context, type MatchPass } from '../engine/index.js';
import { asDocs, asText, idOf, type Doc } from '../octopus/index.js';
import { atBothLevels, naming, withFields } from '../octopus/permissions/needs.js';
import * as codec from './shared/codecs.js';
import type { Codec, Shape } from './shared/codecs.js';
import { namingTags } from './shared/needs.js';

/** The `Set/Tag` and the id of the tag that has either. */
function findTag(text: string, { space }: Context) {
  return space.search('tagsets', (sets) =>
    sets
      .flatMap((set) => asDocs(set.Tags).map((tag) => ({ id: idOf(tag), name: `${set.Name}/${asText(tag.Name)}` })))
      .find(({ id, name }) => id === text || name === text),
  );
}

/** Unlike other documents, a rule holds tags by their ids. */
const tagIds = (key: string) =>
  codec.setOf(
    key,
    async (tag, context) => (await findTag(await context.names.tag(tag), context))?.id ?? tag,
    async (id, context) => context.names.tagName((await findTag(id, context))?.name ?? id),
  );

const LISTS = { Id: 'IdScopes', Tag: 'TagScopes' };

/** One of the rule's two lists of scopes. Octopus keeps only one, so to fill it empties the other. */
function scopes<Scope extends object>(
  strategy: keyof typeof LISTS,
  shape: Shape<Scope>,
  labelOf: (scope: Scope) => string,
): Codec<Scope[]> {
  const [key, mapping] = [LISTS[strategy], codec.fields(shape, 'default')];
  const view = async (doc: Doc, context: Context) => (await mapping.read(doc, context)) as Scope;
  return {
    async write(declared = [], rule, context) {
      const labels = new Map<Doc, string>();
      for (const doc of asDocs(rule[key])) labels.set(doc, labelOf(await view(doc, context)));
      const byLabel: MatchPass<Scope> = [labelOf, (doc) => labels.get(doc)];
      const pairs = match(declared, [...labels.keys()], [byLabel]);
      const written = declared.map((scope) => ({ ...pairs.get(scope) }));
      for (const [index, scope] of declared.entries()) await mapping.write(scope, written[index]!, context);
      if (written.length > 0) Object.assign(rule, { ScopingStrategy: strategy, IdScopes: [], TagScopes: [] });
      rule[key] = written;
    },
    async read(rule, context) {
      const views: Scope[] = [];
      for (const doc of asDocs(rule[key])) {
        const scope = await view(doc, context);
        views.push(identify(scope, { id: idOf(doc), label: labelOf(scope), ordered: false }));
      }
      return codec.unlessEmpty(
        views.sort((a, b) => byText(labelOf(a), labelOf(b))),
        context,
      );
    },
  };
}

const projects = scopes<ProjectScope>(
  'Id',
  { name: codec.reference('ProjectId', 'projects'), environments: codec.references('EnvironmentIds', 'environments') },
  ({ name }) => name,
);

const tagScopes = scopes<TagScope>(
  'Tag',
  { projectTags: tagIds('ProjectTags'), environmentTags: tagIds('EnvironmentTags') },
  ({ projectTags = [] }) => projectTags.toSorted(byText).join(', '),
);

export const approvalRule = kind(OctopusApprovalRule, {
  collection: 'approvalrules',
  route: { noun: 'approval rule', prefix: 'ApprovalRules', nameless: true, listed: { path: ['approvalrules'] } },
  since: { '': '2026.3' },
  ownership: { by: 'marker', field: 'Description' },
  permissions: {
    // Anyone may view the rules.
    observe: [],
    change: ['ApprovalRuleAdminister'],
    delete: ['ApprovalRuleAdminister'],
    extras: [
      withFields(['projects'], { observe: ['ProjectView', 'EnvironmentView'] }),
      namingTags('tagScopes'),
      withFields(['approvingTeams'], { observe: atBothLevels('TeamView') }),
      naming('UserView', 'approvingUsers'),
    ],
  },
  page: () => 'approvals',
  blank: () => ({
    ...{ ScopingStrategy: 'Tag', TagScopes: [], IdScopes: [], ApprovingUserIds: [], ApprovingTeamIds: [] },
    ...{
      TenantApprovalStrategy: 'PerRelease',
      MinimumApproversRequired: 2,
      AllowSelfApproval: false,
      IsDisabled: false,
    },
  }),
  mapping: codec.fields<ApprovalRuleSpec>({
    ...codec.identity,
    disabled: codec.flag('IsDisabled'),
    projects,
    tagScopes,
    approvingTeams: codec.references('ApprovingTeamIds', 'teams'),
    approvingUsers: codec.references('ApprovingUserIds', 'users'),
    minimumApprovers: codec.number('MinimumApproversRequired', 2),
    allowSelfApproval: codec.flag('AllowSelfApproval'),
    tenantApproval: codec.choice('TenantApprovalStrategy', 'PerRelease'),
  }),
});
