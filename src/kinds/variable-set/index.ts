import { OctopusProject } from '../../api/project.js';
import { VariableSet, type VariableSetSpec } from '../../api/variable-set.js';
import { kind, Problem, whenUpdated, type Adapter, type Context } from '../../engine/index.js';
import { asDoc, asDocs, asText, idOf } from '../../octopus/index.js';
import { whole } from '../../octopus/permissions/needs.js';
import { listed } from '../../text/words.js';
import { onTemplates } from '../losses/tenant-values.js';
import { ownVariables } from '../losses/variables.js';
import * as codec from '../shared/codecs.js';
import {
  inLibrarySet,
  inLibraryVariables,
  inProjectVariables,
  TO_EDIT_VARIABLES,
  TO_SEE_VALUES,
  TO_SEE_VARIABLES,
  toSeeProjectVariables,
} from '../shared/needs.js';
import { parameters } from '../shared/parameters.js';
import { variablesOf, variablesPart } from '../shared/variables/library-part.js';
import { declaresSecret, blankedValues, isSensitive } from '../shared/variables/variable.js';
import { requireWholeView } from '../shared/variables/visibility.js';
import { expandVariables } from './expand.js';
import { variables } from './variables.js';
import { COMMON_VALUES } from '../tenant/value-store.js';

const plainVariables = variables((doc) => doc);

/** A Config as Code project keeps only its secrets in the database. Plain values written there would be stored unseen. */
function withoutWhatIsInGit(spec: VariableSetSpec, context: Context): VariableSetSpec {
  if (!context.project.IsVersionControlled || !spec.variables || spec.variables.every(declaresSecret)) return spec;
  const advice = 'Its secrets are in sync. Move the plain variables to variables.ocl in its repository';
  context.wait.defer(
    new Problem(
      'VersionControlled',
      `Project "${context.project.Name}" keeps its plain variables in Git (Config as Code). ${advice}`,
    ),
  );
  return { ...spec, variables: spec.variables.filter(declaresSecret) };
}

/** The conversion commits what Octopus holds, so it must come first, even if one change asks for both. */
const removedBeforeConversion = whenUpdated(async ({ desired, actual }, { context }) => {
  const { project, resource, sources } = context;
  const kept = new Set(asDocs(desired.Variables).map(idOf));
  const gone = asDocs(actual.Variables).filter((doc) => !isSensitive(doc) && !kept.has(idOf(doc)));
  if (gone.length === 0 || project.IsVersionControlled) return undefined;
  const declared = await sources.direct.resource(OctopusProject.kind, resource.spec.projectRef?.name ?? '');
  if (!asDoc(declared).git) return undefined;
  const names = listed([...new Set(gone.map(({ Name }) => `"${asText(Name)}"`))], 3);
  return `spec.variables: Project "${project.Name}" has yet to move to Git, so ${names} would be deleted and never committed. This clears by itself once it has moved`;
});

const since = { 'variables[].type=GenericOidcAccount': '2025.1' };

const ofProject: Adapter<VariableSetSpec> = {
  collection: 'variables',
  route: { noun: 'variable set', prefix: 'variableset', bulk: ['variables', 'all'] },
  ownership: { by: 'project', id: (project) => asText(project.VariableSetId), mayReplaceIds: true },
  permissions: {
    observe: [...toSeeProjectVariables, 'ProjectView'],
    change: TO_EDIT_VARIABLES,
    delete: TO_EDIT_VARIABLES,
    extras: inProjectVariables,
  },
  mapping: {
    write: (spec, doc, context) => plainVariables.write(withoutWhatIsInGit(spec, context), doc, context),
    read: (doc, context) => plainVariables.read(doc, context),
  },
  since,
  page: (_doc, { project }) => `projects/${project.Id}/variables`,
  prepare: expandVariables,
  harms: [blankedValues((set) => asDocs(set.Variables)), removedBeforeConversion],
  guards: { update: (_change, context) => requireWholeView(context, ...TO_SEE_VARIABLES.project) },
  requests: { revision: (doc) => String(doc.Version), emptied: (spec) => ({ ...spec, variables: [], prune: false }) },
};

const ofLibrary: Adapter<VariableSetSpec> = {
  collection: 'libraryvariablesets',
  route: { noun: 'library variable set', prefix: 'LibraryVariableSets', bulk: true },
  ownership: { by: 'marker', field: 'Description' },
  permissions: {
    ...inLibrarySet,
    check: whole(...TO_SEE_VALUES.commonvariables),
    delete: ['LibraryVariableSetDelete', ...whole(...TO_SEE_VALUES.commonvariables)],
    extras: inLibraryVariables,
  },
  parts: [variablesPart('variables')],
  mapping: codec.combine(
    codec.fields<VariableSetSpec>({
      library: codec.group(undefined, { ...codec.identity, templates: parameters('Templates') }),
    }),
    variables(variablesOf),
  ),
  since,
  page: (doc) => `library/variables/${idOf(doc)}`,
  prepare: expandVariables,
  blank: () => ({ ContentType: 'Variables', Templates: [] }),
  find: { name: (spec) => spec.library?.name, includes: (entry) => entry.ContentType !== 'ScriptModule' },
  harms: [blankedValues((set) => asDocs(variablesOf(set).Variables))],
  dependents: [{ find: ({ doc }, gate) => ownVariables(doc, gate) }, onTemplates(COMMON_VALUES)],
  requests: {
    // The set's version does not cover secret defaults of templates; the audit log covers both.
    revision: (doc) =>
      asDocs(doc.Templates).some((template) => codec.sourceOf(template.DefaultValue))
        ? undefined
        : String(variablesOf(doc).Version),
  },
};

export const variableSet = kind(VariableSet, (spec) => (spec.library ? ofLibrary : ofProject), [
  { library: {} },
  { projectRef: { name: '' } },
]);
