/** An export says `resetOmitted: true`, and must not reset what its release had no field for. */
import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { withoutMarkers } from '../cli/estate.js';
import { documentsIn, server } from '../cli/support.js';
import { buildChangeControlled } from '../support/change-controlled.js';

const exported = documentsIn(
  readFileSync(new URL('../fixtures/upgrade/field-set-1/before-change-control.yaml', import.meta.url), 'utf8'),
);

const stored = (octopus) => withoutMarkers([octopus.documents(), octopus.gitFolders()]);

it("the first release's export keeps change control, ephemeral environments and Git settings", async () => {
  const { octopus, apply, named } = await server();
  buildChangeControlled(octopus);
  const before = stored(octopus);
  // With `ignore`, all of Octopus's copy is written back through the mapping, the later fields too.
  const ignoring = exported.map((each) => ({ ...each, spec: { ...each.spec, ignore: ['description'] } }));
  for (const manifests of [exported, ignoring]) {
    const { status, stdout, stderr } = await apply(manifests);
    expect(status, stdout + stderr).toBe(0);
    expect(stored(octopus)).toEqual(before);
  }

  // A write for another cause keeps them too.
  await apply(
    exported.map((each) =>
      each.spec.resetOmitted && !each.spec.description ? { ...each, spec: { ...each.spec, description: 'New' } } : each,
    ),
  );
  expect(named('projects', 'Shop').Description).toContain('New');
  expect(JSON.parse(JSON.stringify(stored(octopus)).replaceAll('"New"', '""'))).toEqual(before);

  // The same manifests do reset them once they say that their author knew those fields.
  const optingIn = exported.map((each) => ({ ...each, spec: { ...each.spec, exported: { fields: 2 } } }));
  await apply(optingIn.filter(({ kind }) => kind === 'OctopusProject' || kind === 'OctopusEnvironment'));
  expect(named('environments', 'Production').ExtensionSettings.map(({ Values }) => Values)).toEqual([
    { JiraEnvironmentType: 'unmapped' },
    { JsmChangeControlled: false },
    { ServiceNowChangeControlled: false },
  ]);
  expect(named('projects', 'Shop').ProvisioningRunbookId).toBeUndefined();
  expect(named('projects', 'Billing').PersistenceSettings.BasePath).toBe('.octopus/billing/');
});
