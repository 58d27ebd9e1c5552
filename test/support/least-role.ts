import { kindOf } from '../../src/kinds/registry.js';
import { knownTo, neededForKinds, neededForManifests, roleFor } from '../../src/kinds/permissions.js';
import { givenBy, mayGive } from '../../src/kinds/team/given.js';
import { mergeNeeds } from '../../src/octopus/permissions/needs.js';

const parsed = ({ kind, metadata, spec }) => ({ kind, metadata, spec: kindOf(kind).definition.spec.parse(spec) });

/** What a manifest needs on any server, for its spec with the defaults filled in. */
export const neededFor = (manifest) => neededForManifests([parsed(manifest)]);

function peopleOn(octopus) {
  const documents = octopus.documents();
  const all = (kind) => documents.filter((each) => each.kind === kind).map(({ doc }) => doc);
  const byId = (kind) => new Map(all(kind).map((doc) => [doc.Id, doc]));
  return {
    spaces: byId('Space'),
    teams: byId('Team'),
    roles: all('ScopedUserRole'),
    userRoles: all('UserRole'),
    users: all('User'),
  };
}

/** What `doctor` asks for on this simulator. */
export function neededOn(octopus, manifest) {
  const given = mayGive(manifest) ? givenBy(parsed(manifest), [], peopleOn(octopus)) : [];
  return knownTo(octopus.version, mergeNeeds([...neededFor(manifest), ...given.map(({ need }) => need)]));
}

const toExport = neededForKinds(undefined, ['observe']);

/** The workbench, with each pass and each deletion done by a user who holds just what that manifest needs. */
export function withLeastRole(bench) {
  const asLeast =
    (task, needs = (manifest) => neededOn(bench.octopus, manifest)) =>
    async (manifest, ...rest) => {
      bench.octopus.grant(roleFor(needs(manifest)));
      try {
        return await task(manifest, ...rest);
      } finally {
        bench.octopus.makeAdministrator();
      }
    };
  return {
    ...bench,
    sync: asLeast(bench.sync),
    release: asLeast(bench.release),
    view: asLeast(bench.view, () => toExport),
  };
}
