import { demand } from '../core/access.js';
import { invalid, notFound } from '../core/errors.js';
import { fixed, json, list, name, object, ref, required, text } from '../core/fields.js';
import { PERMISSIONS_SINCE } from '../core/permissions.js';
import { isTrue, listPage, load } from '../core/read.js';
import { projectRoutes } from '../core/routes.js';
import { route, viewAndEdit, type Call, type Doc, type Kind, type Write } from '../core/types.js';
import { containsText, isExpression, sameText } from '../core/values.js';
import { timestamp } from '../core/world.js';
import { amend } from '../core/write.js';
import { actionsOf } from './parts.js';

const NAME_TAKEN = 'A runbook snapshot with this name already exists for this project. Please use a different name.';

/** The packages for which a snapshot or a release must choose a version. */
export function packagesOf(call: Call, processId: string): Doc[] {
  const { store } = call.world;
  const actions = actionsOf(store.entry(processId)!.doc).filter((action) => !action.IsDisabled);
  return actions.flatMap((action) =>
    action.Packages.map((each: Doc) => ({
      ActionName: action.Name,
      StepName: action.Name,
      PackageReferenceName: each.Name,
      PackageId: each.PackageId,
      FeedId: each.FeedId,
      FeedName: store.find('Feed', each.FeedId)?.Name ?? null,
      FixedVersion: each.Version ?? null,
      IsResolvable: !isExpression(each.FeedId) && !isExpression(each.PackageId),
      VersionSelectedLastRelease: null,
    })),
  );
}

function template(call: Call, runbook: Doc): Doc {
  demand(call, 'RunbookView', runbook.ProjectId);
  return {
    RunbookId: runbook.Id,
    RunbookProcessId: runbook.RunbookProcessId,
    NextNameIncrement: `Snapshot ${call.world.store.referring('RunbookSnapshot', runbook.ProjectId).length + 1}`,
    Packages: packagesOf(call, runbook.RunbookProcessId),
    GitResources: [],
    Links: {},
  };
}

function complete(snapshot: Doc, write: Write): void {
  const { store } = write.world;
  if (!write.previous && write.world.has(PERMISSIONS_SINCE.RunbookSnapshotCreate))
    demand(write, 'RunbookSnapshotCreate', snapshot.ProjectId);
  const runbook = store.find('Runbook', snapshot.RunbookId)!;
  if (runbook.ProjectId !== snapshot.ProjectId)
    throw invalid(`The runbook '${runbook.Id}' belongs to another project.`);
  const namesakes = store.referring('RunbookSnapshot', snapshot.ProjectId).filter((other) => other.Id !== snapshot.Id);
  if (namesakes.some((other) => sameText(other.Name, snapshot.Name))) throw invalid(NAME_TAKEN);
  const chooses = (needed: Doc) => (selected: Doc) =>
    (selected.ActionName ?? selected.StepName) === needed.ActionName &&
    (selected.PackageReferenceName ?? '') === needed.PackageReferenceName;
  const unversioned = packagesOf(write, runbook.RunbookProcessId).find(
    (needed) => !snapshot.SelectedPackages.some(chooses(needed)),
  );
  if (unversioned && !write.previous)
    throw invalid(
      `No version was specified for the package '${unversioned.PackageId}' of the step '${unversioned.ActionName}'.`,
    );
  const process = store.find('RunbookProcess', runbook.RunbookProcessId)!;
  const variables = store.find('VariableSet', `variableset-${runbook.ProjectId}`)!;
  const frozenVariables = write.previous?.FrozenProjectVariableSetId ?? `${variables.Id}-s-${variables.Version}-SNAP`;
  Object.assign(snapshot, {
    Assembled: write.previous?.Assembled ?? timestamp(write.world.now()),
    FrozenRunbookProcessId: write.previous?.FrozenRunbookProcessId ?? `${process.Id}-s-${process.Version}-SNAP`,
    FrozenProjectVariableSetId: frozenVariables,
    ProjectVariableSetSnapshotId: frozenVariables,
    LibraryVariableSetSnapshotIds: [],
  });
}

/** The process as a snapshot froze it, if the id is that of a frozen copy. */
export function frozenProcess(call: Call, id: string): Doc | undefined {
  const [, processId, version] = /^(.+)-s-(\d+)-SNAP$/.exec(id) ?? [];
  if (!processId) return undefined;
  const doc = call.world.history
    .get(load(call, 'RunbookProcess', processId).Id)!
    .find((each) => each.Version === Number(version));
  if (!doc) throw notFound(id);
  return { ...doc, Id: id };
}

/** The form of a run: a field for each prompted variable that reaches the environment. It takes the variables as they are now. */
function preview(call: Call, runbook: Doc): Doc {
  demand(call, 'RunbookView', runbook.ProjectId);
  if (!runbook.PublishedRunbookSnapshotId) throw invalid('This runbook has no published snapshot.');
  const { Id } = load(call, 'Environment', call.params.environment);
  const prompted = call.world.store
    .find('VariableSet', `variableset-${runbook.ProjectId}`)!
    .Variables.filter(({ Prompt, Scope }: Doc) => Prompt && (Scope.Environment?.includes(Id) ?? true));
  const Elements = prompted.map((variable: Doc) => ({
    Name: call.world.quirks.formFieldsHaveIds ? variable.Id : variable.Name,
    Control: { Type: 'VariableValue', Name: variable.Name, IsSecure: !!variable.IsSensitive },
    IsValueRequired: !!variable.Prompt.Required,
  }));
  return { Form: { Values: {}, Elements }, StepsToExecute: [], Links: {} };
}

const runbookOf = (call: Call) => load(call, 'Runbook', call.params.id);
const runbookOfProcess = (call: Call) => load(call, 'Runbook', load(call, 'RunbookProcess', call.params.id).RunbookId);
const snapshotsOf = (call: Call) =>
  listPage(call, 'RunbookSnapshot', call.world.store.referring('RunbookSnapshot', runbookOf(call).Id));

export const runbookSnapshot: Kind = {
  name: 'RunbookSnapshot',
  noun: 'runbook snapshot',
  route: 'runbookSnapshots',
  prefix: 'RunbookSnapshots',
  permissions: viewAndEdit('Runbook'),
  operations: ['list', 'get', 'create', 'update', 'delete'],
  parent: 'RunbookId',
  duplicateName: NAME_TAKEN,
  shape: {
    Name: name(),
    Notes: text(),
    ProjectId: fixed(required(ref('Project'))),
    RunbookId: fixed(required(ref('Runbook'))),
    SelectedPackages: list(
      object({ StepName: text(), ActionName: text(), PackageReferenceName: text(), Version: required() }),
    ),
    SelectedGitResources: list(json),
  },
  complete,
  saved(snapshot, write) {
    if (write.previous || !(isTrue(write, 'publish') || sameText(write.body.Publish, true))) return;
    amend(write, write.world.store.find('Runbook', snapshot.RunbookId)!, { PublishedRunbookSnapshotId: snapshot.Id });
  },
  guardDelete(snapshot, { world }) {
    if (world.store.find('Runbook', snapshot.RunbookId)!.PublishedRunbookSnapshotId === snapshot.Id)
      throw invalid('You cannot delete the published snapshot.');
  },
  filters: { searchByName: (doc, part) => containsText(doc.Name, part) },
  routes: [
    ...projectRoutes('RunbookSnapshot', 'runbookSnapshots'),
    ...['', 'projects/:project/'].flatMap((prefix) => [
      route('GET', `${prefix}runbooks/:id/runbookRuns/preview/:environment`, (call) => preview(call, runbookOf(call))),
      route('GET', `${prefix}runbooks/:id/runbookSnapshots`, snapshotsOf),
      route('GET', `${prefix}runbooks/:id/runbookSnapshotTemplate`, (call) => template(call, runbookOf(call))),
      route('GET', `${prefix}runbookProcesses/:id/runbookSnapshotTemplate`, (call) =>
        template(call, runbookOfProcess(call)),
      ),
    ]),
  ],
};
