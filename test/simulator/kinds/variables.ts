import { randomUUID } from 'node:crypto';
import { demand, may } from '../core/access.js';
import { projectIdOf } from '../core/audit.js';
import { failure, invalid, STALE_VARIABLES } from '../core/errors.js';
import {
  childId,
  environmentsOrParents,
  fixed,
  flag,
  list,
  looseRef,
  map,
  missingList,
  name,
  nullable,
  object,
  oneOf,
  optional,
  refs,
  set,
  tags,
  text,
  type Field,
} from '../core/fields.js';
import { load, show } from '../core/read.js';
import { projectOf } from '../core/routes.js';
import { valuesSince } from '../core/since.js';
import { route, viewAndEdit, type Call, type Doc, type Kind, type Write } from '../core/types.js';
import { commaList, fingerprint, firstDuplicate, shuffled, VariableSecret, without } from '../core/values.js';
import { update } from '../core/write.js';
import { actionsOf, deploymentActions } from './parts.js';
import { variablePreview } from './variable-preview.js';
import { runbooksInGit } from './version-control.js';

/** Types whose value is an id: the kind that it names, and for accounts the types that fit. */
const ID_TYPES: Record<string, [kind: string, accountTypes?: RegExp]> = {
  Certificate: ['Certificate'],
  WorkerPool: ['WorkerPool'],
  AzureAccount: ['Account', /^Azure/],
  AmazonWebServicesAccount: ['Account', /^AmazonWebServices/],
  GoogleCloudAccount: ['Account', /^GoogleCloud/],
  UsernamePasswordAccount: ['Account', /^UsernamePassword$/],
  GenericOidcAccount: ['Account', /^GenericOidc/],
};

const scopeFields = object({
  Environment: optional(environmentsOrParents),
  Machine: optional(refs('Machine')),
  Role: optional(set()),
  Action: optional(set()),
  Channel: optional(refs('Channel')),
  TenantTag: optional(tags),
  ProcessOwner: optional(set()),
});

const keysInUse = (scope: Doc) => Object.fromEntries(Object.entries(scope).filter(([, values]) => values.length > 0));

const variableFields = object({
  Id: childId,
  Name: name(1000),
  Value: text(),
  Description: text(),
  Scope: (value, at) => keysInUse(scopeFields(value, at)),
  IsEditable: flag(true),
  Prompt: nullable(object({ Label: text(), Description: text(), Required: flag(), DisplaySettings: map(text()) })),
  Type: valuesSince({ GenericOidcAccount: '2025.1' }, oneOf(null, 'String', 'Sensitive', ...Object.keys(ID_TYPES))),
  IsSensitive: flag(),
});

const variable: Field = (value, at) => {
  const { store, quirks } = at.call.world;
  const read = variableFields(value, at);
  if (!read.Type) throw failure(500, 'Object reference not set to an instance of an object.');
  if (!at.previous && !quirks.keepsVariableIds) read.Id = randomUUID();
  for (const id of read.Scope.ProcessOwner ?? []) at.refs.add(id);
  if (read.IsSensitive || read.Type === 'Sensitive') {
    const kept = at.previous?.Value instanceof VariableSecret ? at.previous.Value.value : null;
    // An empty text keeps it too, as recorded from a 2026 server: the Go client sends one for each secret that it read.
    return {
      ...read,
      Type: 'Sensitive',
      IsSensitive: true,
      Value: new VariableSecret(read.Value || (kept ?? read.Value)),
    };
  }
  const [kind, accountTypes] = ID_TYPES[read.Type] ?? [];
  if (kind) looseRef(kind)(read.Value, { ...at, name: `the variable '${read.Name}'` });
  const account = quirks.checksIdsInValues && accountTypes && store.find('Account', read.Value);
  if (account && !accountTypes.test(account.AccountType)) {
    throw invalid(
      `The variable '${read.Name}' is of type ${read.Type}, but names an account of type ${account.AccountType}.`,
    );
  }
  return read;
};

const item = ({ Id, Name }: Doc) => ({ Id, Name });

/** What only a project's variables can be scoped to. */
function projectScopeValues(call: Call, ownerId: string) {
  const { store } = call.world;
  const project = store.find('Project', ownerId);
  if (!project) return { Actions: [], Channels: [], Processes: [] };
  const runbooks = [...store.referring('Runbook', ownerId), ...runbooksInGit(call.world, project)];
  const runbookActions = runbooks.flatMap((runbook) =>
    actionsOf(runbook.Steps ? runbook : store.find('RunbookProcess', runbook.RunbookProcessId)),
  );
  return {
    Actions: [...deploymentActions(call, ownerId), ...runbookActions].map(item),
    Channels: store.referring('Channel', ownerId).map(item),
    Processes: [
      { ProcessType: 'Deployment', ...item(project) },
      ...runbooks.map((runbook) => ({ ProcessType: 'Runbook', ...item(runbook) })),
    ],
  };
}

function scopeValues(call: Call, { OwnerId, SpaceId }: Doc): Doc {
  const { store } = call.world;
  const machines = store.all('Machine', SpaceId);
  const stepRoles = (store.find('DeploymentProcess', `deploymentprocess-${OwnerId}`)?.Steps ?? []).flatMap(
    (step: Doc) => commaList(String(step.Properties['Octopus.Action.TargetRoles'] ?? '')),
  );
  const named = (Name: string) => ({ Id: Name, Name });
  return {
    Environments: ['Environment', 'ParentEnvironment'].flatMap((kind) => store.all(kind, SpaceId)).map(item),
    Machines: machines.map(item),
    Roles: [...new Set([...machines.flatMap((machine) => machine.Roles), ...stepRoles])].map(named),
    TenantTags: store
      .all('TagSet', SpaceId)
      .flatMap((tagSet) => tagSet.Tags.map((tag: Doc) => named(tag.CanonicalTagName))),
    ...projectScopeValues(call, OwnerId),
  };
}

function checkProjectScopes(variables: Doc, call: Call): void {
  const { Actions, Channels, Processes } = projectScopeValues(call, variables.OwnerId);
  for (const [key, known] of Object.entries({ Action: Actions, Channel: Channels, ProcessOwner: Processes })) {
    for (const { Name, Scope } of variables.Variables) {
      const unknown = Scope[key]?.find((id: string) => !known.some((each) => each.Id === id));
      if (unknown)
        throw invalid(
          `The variable '${Name}' is scoped to the ${key} '${unknown}', which does not belong to its owner.`,
        );
    }
  }
}

const isUnscoped = (each: Doc) => !each.Scope.Environment;
const idsOf = (variables: Doc, each: Doc) => [projectIdOf(variables), ...(each.Scope.Environment ?? [])];
const isOfLibrary = (variables: Doc) => !projectIdOf(variables);

const isVisible = (call: Call, variables: Doc) => (each: Doc) =>
  may(call, isUnscoped(each) ? 'VariableViewUnscoped' : 'VariableView', ...idsOf(variables, each)) &&
  (!isOfLibrary(variables) || may(call, 'LibraryVariableSetView', ...idsOf(variables, each)));

/** Each value that comes, goes or changes must be within the caller's limits, before and after. */
function demandToChange(write: Write, variables: Doc, previous: Doc): void {
  const onlyIn = (one: Doc, other: Doc) => {
    const held = new Set(other.Variables.map((each: Doc) => fingerprint(each)));
    return one.Variables.filter((each: Doc) => !held.has(fingerprint(each)));
  };
  const isSeen = isVisible(write, variables);
  for (const each of [...onlyIn(variables, previous), ...onlyIn(previous, variables).filter(isSeen)]) {
    demand(write, isUnscoped(each) ? 'VariableEditUnscoped' : 'VariableEdit', ...idsOf(variables, each));
    if (isOfLibrary(variables)) demand(write, 'LibraryVariableSetEdit', ...idsOf(variables, each));
  }
}

function complete(variables: Doc, write: Write): void {
  const { previous, world } = write;
  const repeated = firstDuplicate<Doc>(variables.Variables, (each) => each.Id);
  if (repeated) throw invalid(`The variable id '${repeated.Id}' is used more than once.`);
  checkProjectScopes(variables, write);
  if (!previous) return;
  if (world.store.find('LibraryVariableSet', variables.OwnerId)) demand(write, 'LibraryVariableSetEdit');
  const hidden = previous.Variables.filter((each: Doc) => !isVisible(write, variables)(each));
  if (!world.quirks.putDropsHiddenVariables) variables.Variables.push(...hidden);
  // Order is not kept, so a client that sends the same values in another order changes nothing.
  const position = new Map<string, number>(previous.Variables.map((each: Doc, i: number) => [each.Id, i]));
  variables.Variables.sort(
    (a: Doc, b: Doc) => (position.get(a.Id) ?? position.size) - (position.get(b.Id) ?? position.size),
  );
  if (!world.access.mayDoEverything(write.user.Id)) demandToChange(write, variables, previous);
}

const ofProject = (call: Call) => load(call, 'VariableSet', projectOf(call).VariableSetId);

export const variableSet: Kind = {
  name: 'VariableSet',
  noun: 'variable set',
  route: 'variables',
  permissions: viewAndEdit('Variable'),
  operations: ['all', 'get', 'update'],
  parent: 'OwnerId',
  shape: {
    OwnerId: fixed(text()),
    Variables(value, at) {
      if (value == null) throw missingList();
      return list(variable)(value, at);
    },
  },
  stale: () => STALE_VARIABLES,
  complete,
  /** A value whose scope would become wider without `id` is removed. */
  scrub(variables, id) {
    const narrowed = (each: Doc) => ({ ...each, Scope: without(each.Scope, id) });
    const keepsScope = (each: Doc) => Object.values<unknown[]>(each.Scope).every((values) => values.length > 0);
    return { Variables: variables.Variables.map(narrowed).filter(keepsScope) };
  },
  view(variables, call) {
    const { quirks, random } = call.world;
    const visible = variables.Variables.filter(isVisible(call, variables));
    return {
      ...variables,
      Variables: quirks.shuffleVariables ? shuffled(visible, random) : visible,
      ScopeValues: scopeValues(call, variables),
    };
  },
  routes: [
    variablePreview,
    route('GET', 'projects/:project/variables', (call) => show(call, 'VariableSet', ofProject(call))),
    // Unlike the route by id, this one answers with an empty object.
    route('PUT', 'projects/:project/variables', (call) => update(call, 'VariableSet', ofProject(call)) && {}),
  ],
};
