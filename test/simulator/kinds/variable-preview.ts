/**
 * The variable preview: for one context, the value of each name that is scoped most specifically. The order of the
 * scopes is that of Octopus's manual, and the parameters are those of its Swagger document.
 */
import { invalid } from '../core/errors.js';
import { load, show } from '../core/read.js';
import { route, type Call, type Doc } from '../core/types.js';
import { commaList, plain } from '../core/values.js';

/** For each sort of scope, the strongest first, what the request has of it. */
function contextOf(call: Call, project: Doc): [scope: string, held: string[]][] {
  const given = (parameter: string) => commaList(call.query.get(parameter) ?? '');
  const each = (parameter: string, kind: string) => given(parameter).map((id) => plain(load(call, kind, id)));
  const runbooks = given('runbook');
  return [
    ['Action', given('action')],
    ['Machine', given('machine')],
    ['Role', [...given('role'), ...each('machine', 'Machine').flatMap((machine) => machine.Roles)]],
    ['TenantTag', each('tenant', 'Tenant').flatMap((tenant) => tenant.TenantTags)],
    ['Environment', given('environment')],
    ['Channel', given('channel')],
    ['ProcessOwner', runbooks.length > 0 ? runbooks : [project.Id]],
  ];
}

function preview(call: Call): Doc {
  const id = call.query.get('project');
  if (!id) throw invalid('The project field is required.');
  const project = load(call, 'Project', id);
  const context = contextOf(call, project);
  const libraries = project.IncludedLibraryVariableSetIds.map((each: string) => load(call, 'LibraryVariableSet', each));
  const sets = [project, ...libraries.filter((library: Doc) => library.ContentType !== 'ScriptModule')].map((owner) =>
    plain(show(call, 'VariableSet', load(call, 'VariableSet', owner.VariableSetId))),
  );

  const best = new Map<string, { variable: Doc; strength: string }>();
  for (const [index, set] of sets.entries()) {
    for (const variable of set.Variables) {
      const { Name, Scope } = variable;
      if (context.some(([scope, held]) => Scope[scope] && !Scope[scope].some((one: string) => held.includes(one))))
        continue;
      // A digit for each sort of scope, and a last one for the project's own set, so that texts compare as ranks do.
      const digits = [...context.map(([scope]) => (Scope[scope] ? 1 : 0)), index === 0 ? 1 : 0].join('');
      const strength = (call.world.quirks.moreScopesWin ? Object.keys(Scope).length : '') + digits;
      if (strength > (best.get(Name.toLowerCase())?.strength ?? ''))
        best.set(Name.toLowerCase(), { variable, strength });
    }
  }
  return { ...sets[0], Variables: [...best.values()].map(({ variable }) => variable) };
}

export const variablePreview = route('GET', 'variables/preview', preview);
