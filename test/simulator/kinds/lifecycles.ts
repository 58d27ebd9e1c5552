import { invalid } from '../core/errors.js';
import {
  childId,
  description,
  flag,
  integer,
  list,
  name,
  nullable,
  object,
  oneOf,
  refs,
  text,
  type Field,
} from '../core/fields.js';
import { listAll, load, show } from '../core/read.js';
import { since } from '../core/since.js';
import { permissionsOf, route, type Doc, type Kind } from '../core/types.js';
import { firstDuplicate } from '../core/values.js';
import { dropValuesOutsideLifecycle, environmentsOfPhase } from './tenant-values.js';

/** `Strategy` and `ShouldKeepForever` say the same thing; older clients send only the second. */
export const retentionOf =
  (arrived: { Strategy: string; Unit?: string }): Field =>
  (value, at) => {
    const read = object({
      Strategy: since(arrived.Strategy, oneOf(null, 'Default', 'Forever', 'Count')),
      Unit: since(arrived.Unit, oneOf('Items', 'Days')),
      QuantityToKeep: integer(),
      ShouldKeepForever: flag(),
    })(value, at);
    if (read.QuantityToKeep < 0) throw invalid(`${at.name} cannot keep a negative quantity.`);
    read.Strategy ??= read.ShouldKeepForever || read.QuantityToKeep === 0 ? 'Forever' : 'Count';
    if (read.Strategy === 'Count' && read.QuantityToKeep === 0) throw invalid(`${at.name} must keep at least one.`);
    read.ShouldKeepForever = read.Strategy !== 'Count';
    if (read.ShouldKeepForever) read.QuantityToKeep = 0;
    if (!at.call.world.has(arrived.Strategy)) delete read.Strategy;
    return read;
  };

export const retention = retentionOf({ Strategy: '2025.3' });

const phase = object({
  Id: childId,
  Name: name(),
  AutomaticDeploymentTargets: refs('Environment'),
  OptionalDeploymentTargets: refs('Environment'),
  MinimumEnvironmentsBeforePromotion: integer(),
  IsOptionalPhase: flag(),
  IsPriorityPhase: flag(),
  ReleaseRetentionPolicy: nullable(retention),
  TentacleRetentionPolicy: nullable(retention),
});

function checkPhases(phases: Doc[]): void {
  const repeated = firstDuplicate(phases.flatMap(environmentsOfPhase), String);
  if (repeated) throw invalid(`The environment '${repeated}' can be used in only one phase, and only once.`);
  const sameName = firstDuplicate(phases, (each) => each.Name.toLowerCase());
  if (sameName) throw invalid(`The phase name '${sameName.Name}' is used more than once. Phase names must be unique.`);
  if (phases.length > 0 && phases.every((each) => each.IsOptionalPhase))
    throw invalid('At least one phase must be required.');
}

export const lifecycle: Kind = {
  name: 'Lifecycle',
  noun: 'lifecycle',
  route: 'lifecycles',
  prefix: 'Lifecycles',
  permissions: permissionsOf('Lifecycle'),
  shape: {
    Name: name(),
    Slug: text(),
    Description: description,
    Phases: list(phase),
    ReleaseRetentionPolicy: retention,
    TentacleRetentionPolicy: retention,
  },
  complete: (doc) => checkPhases(doc.Phases),
  saved(doc, write) {
    if (!write.previous) return;
    for (const project of write.world.store.referring('Project', doc.Id))
      dropValuesOutsideLifecycle(write, project, write.previous);
  },
  links: (_doc, self) => ({ Preview: `${self}/preview`, Projects: `${self}/projects` }),
  routes: [
    route('GET', 'lifecycles/:id/preview', (call) => show(call, 'Lifecycle', load(call, 'Lifecycle', call.params.id))),
    route('GET', 'lifecycles/:id/projects', (call) =>
      listAll(call, 'Project', call.world.store.referring('Project', load(call, 'Lifecycle', call.params.id).Id)),
    ),
  ],
};
