import { describe, expect, it } from 'vitest';
import { inProduction, inTest, library, running, shop, value } from '../analysis/support.js';
import { server } from '../cli/support.js';
import { manifest } from '../support/manifests.js';

const gold = { tenantTags: ['Tier/Gold'] };
const variables = [
  value('Level', 'plain'),
  value('Level', 'in Production', inProduction),
  value('Lane', 'plain'),
  value('Lane', 'beta', { channels: ['Beta'] }),
  value('Plan', 'gold', gold),
  value('Role', 'web', { targetTags: ['web'] }),
  value('Doubt', 'for the step', { steps: ['Run'] }),
  value('Doubt', 'scoped twice', { ...inTest, processes: ['deployment-process'] }),
  value('Twice', 'for the tag', gold),
  value('Twice', 'in Test', inTest),
];
const estate = [
  ...shop([running('true')], variables, {
    includedLibraryVariableSets: ['Shared'],
    tenantedDeploymentMode: 'TenantedOrUntenanted',
  }),
  library('Shared', [value('Level', 'shared'), value('Level', 'shared in Test', inTest)]),
  manifest('OctopusChannel', 'beta', { projectRef: { name: 'shop' }, name: 'Beta' }),
  manifest('OctopusTagSet', 'tier', { name: 'Tier', tags: [{ name: 'Gold' }] }),
  manifest('OctopusTenant', 'acme', { tags: gold.tenantTags, projects: [{ name: 'shop', environments: ['Test'] }] }),
  manifest('OctopusDeploymentTarget', 'one', { ...inTest, targetTags: ['web'], endpoint: { cloudRegion: {} } }),
];

async function check(quirks = {}) {
  const { octopus, apply, run } = await server({ quirks });
  expect((await apply(estate)).status).toBe(0);
  const { status, stdout } = await run('doctor', '--skip-export', '--format', 'json');
  const asked = octopus.requests.filter(({ path }) => path.includes('variables/preview'));
  return { status, asked, ...JSON.parse(stdout).checks.find(({ check }) => check === 'variables') };
}

describe("doctor's comparison with the preview of variables", () => {
  it('agrees in each environment, and for a step, a channel, a target and a tenant', async () => {
    const { status, result, message, asked } = await check();
    expect([status, result]).toEqual([0, 'ok']);
    expect(message).toMatch(/^For \d\d values in 9 deployments/);
    expect(asked).toHaveLength(9);
  });

  it('reports where a server chooses otherwise, without the values', async () => {
    const { status, items } = await check({ moreScopesWin: true });
    expect(status).toBe(1);
    expect(items).toEqual([
      {
        subject: 'Doubt of shop in Test, for Run',
        detail:
          'we take the value from the project, for Run, and Octopus takes that from the project, for Test and deployment-process',
      },
    ]);
  });
});
