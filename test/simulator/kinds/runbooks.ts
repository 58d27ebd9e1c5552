import { invalid } from '../core/errors.js';
import {
  description,
  environmentsOrParents,
  fixed,
  flag,
  guidedFailureMode,
  name,
  oneOf,
  ref,
  required,
  tags,
  tenancyMode,
  text,
} from '../core/fields.js';
import { projectRoutes } from '../core/routes.js';
import { since } from '../core/since.js';
import { viewAndEdit, type Call, type Doc, type Kind } from '../core/types.js';
import { commaList } from '../core/values.js';
import { provide } from '../core/write.js';
import { retentionOf } from './lifecycles.js';
import { connectivityPolicy } from './parts.js';

const isInGit = (call: Call, runbook: Doc) =>
  call.world.store.find('Project', runbook.ProjectId)!.PersistenceSettings.ConversionState?.RunbooksAreInGit;

export const runbook: Kind = {
  name: 'Runbook',
  noun: 'runbook',
  route: 'runbooks',
  prefix: 'Runbooks',
  permissions: viewAndEdit('Runbook'),
  parent: 'ProjectId',
  shape: {
    Name: name(),
    Slug: text(),
    Description: description,
    ProjectId: fixed(required(ref('Project'))),
    PublishedRunbookSnapshotId: text(),
    MultiTenancyMode: tenancyMode,
    ConnectivityPolicy: connectivityPolicy(true),
    EnvironmentScope: oneOf('All', 'Specified', 'FromProjectLifecycles'),
    Environments: environmentsOrParents,
    DefaultGuidedFailureMode: guidedFailureMode,
    RunRetentionPolicy: required(retentionOf({ Strategy: '2026.1', Unit: '2025.3' })),
    ForcePackageDownload: flag(),
    // The create command has no such field.
    FailTargetDiscovery: since('2025.3', (value, at) => at.previous !== undefined && flag()(value, at)),
    RunbookTags: since('2026.1', tags),
  },
  complete(doc, write) {
    if (isInGit(write, doc))
      throw invalid('The runbooks of this project are version controlled. Use the route with a Git reference.');
    doc.RunbookProcessId = `RunbookProcess-${doc.Id}`;
    const published = (doc.PublishedRunbookSnapshotId ||= null);
    if (published && write.world.store.find('RunbookSnapshot', published)?.RunbookId !== doc.Id) {
      throw invalid(`The snapshot '${published}' is not a snapshot of this runbook.`);
    }
  },
  category: (before, after) =>
    before.PublishedRunbookSnapshotId === after.PublishedRunbookSnapshotId ? undefined : 'RunbookSnapshotPublished',
  saved(doc, write) {
    if (!write.previous)
      provide(
        write,
        'RunbookProcess',
        { Steps: [] },
        { Id: doc.RunbookProcessId, RunbookId: doc.Id, ProjectId: doc.ProjectId },
      );
  },
  guardDelete(doc, { world }) {
    if (!world.quirks.ephemeralSettingsGiveWay && world.store.referring('Project', doc.Id).length > 0)
      throw invalid('This runbook cannot be deleted while its project runs it for ephemeral environments.');
  },
  referrers: { VariableSet: 'scrub', Project: 'scrub' },
  filters: { projectIds: (doc, ids) => commaList(ids).includes(doc.ProjectId) },
  links(doc, _self, space) {
    const project = `${space}/projects/${doc.ProjectId}`;
    const self = `${project}/runbooks/${doc.Id}`;
    return {
      Self: self,
      Project: project,
      RunbookProcesses: `${project}/runbookProcesses/${doc.RunbookProcessId}`,
      RunbookSnapshots: `${self}/runbookSnapshots{/name}{?skip,take,searchByName}`,
      RunbookSnapshotTemplate: `${self}/runbookSnapshotTemplate`,
    };
  },
  routes: projectRoutes('Runbook', 'runbooks'),
};
