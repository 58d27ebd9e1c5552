import { kindOf } from '../../src/kinds/registry.js';
import { neededForKinds, neededForManifests, roleFor } from '../../src/kinds/permissions.js';

/** What a manifest needs, for its spec with the defaults filled in. */
export const neededFor = ({ kind, spec }) =>
  neededForManifests([{ kind, spec: kindOf(kind).definition.spec.parse(spec) }]);

const toExport = neededForKinds(undefined, ['observe']);

/** The workbench, with each pass and each deletion done by a user who holds just what that manifest needs. */
export function withLeastRole(bench) {
  const asLeast =
    (task, needs = neededFor) =>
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
