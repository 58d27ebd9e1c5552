/** The probe, on a server that differs in one quirk or is slow to fail, and as a user who lacks one permission. */
import { describe, expect, it } from 'vitest';
import { scratchDescription } from '../../src/workflows/doctor/probe/fence.js';
import { addProject } from '../cli/estate.js';
import { OPPOSITE, PROBED, probedOf, site } from '../doctor/site.js';
import { CONTRARY_QUIRKS, DEFAULT_QUIRKS } from '../simulator/index.js';

const of = (noun, verbs) => verbs.split(' ').map((verb) => noun + verb);
const NEEDED = [
  ...['Project', 'Tenant'].flatMap((noun) => of(noun, 'View Create Edit Delete')),
  ...['Process', 'Runbook'].flatMap((noun) => of(noun, 'View Edit')),
  ...of('Variable', 'View Edit ViewUnscoped EditUnscoped'),
  ...['ProjectGroupView', 'LifecycleView', 'FeedView', 'MachineView', 'EventView'],
];

describe("the probe's answers", () => {
  it.each([...PROBED.map((name) => [name, OPPOSITE[name]]), ['emptyContainer', 'absent']])(
    'change in one place when only %s is %s',
    async (name, value) => {
      const { report } = await (await site({ quirks: { [name]: value } })).probe();
      expect(report.quirks).toEqual(probedOf({ ...DEFAULT_QUIRKS, [name]: value }));
    },
  );

  it.each(NEEDED)('are right or unknown without %s, and nothing is left', async (permission) => {
    // Targets are asked about only where there is no set of their tags.
    const quirks = { ...OPPOSITE, targetTagsHaveSet: false };
    const { octopus, probe } = await site({ quirks });
    octopus.deny(permission);
    const before = octopus.documents();
    const { status, report } = await probe();
    expect(status).toBe(1);
    expect(quirks).toMatchObject(report.quirks);
    expect(Object.keys({ ...report.quirks, ...report.unknown }).sort()).toEqual(PROBED.toSorted());
    expect(Object.values(report.unknown)).toContainEqual({
      cause: 'permission',
      detail: expect.stringContaining(permission),
    });
    expect(octopus.documents()).toEqual(before);
  });

  it('are right on the contrary simulator as it comes, whose audit log lags', async () => {
    const { report } = await (await site({ quirks: CONTRARY_QUIRKS })).probe();
    expect(report.quirks).toEqual(probedOf(CONTRARY_QUIRKS));
  });

  it('are all settled by a user with no more than those permissions', async () => {
    const { octopus, probe } = await site({ quirks: OPPOSITE });
    octopus.grant([{ space: NEEDED }]);
    expect((await probe()).report.quirks).toEqual(probedOf(OPPOSITE));
  });
});

describe('a create that times out', () => {
  const timeOut = { method: 'POST', path: /projects$/, status: 504, html: true };

  it('is found and undone though it lands after the first look', async () => {
    const { octopus, probe } = await site({ logBodies: true });
    const before = octopus.documents();
    octopus.injectFault(timeOut);
    function land() {
      const { Name } = octopus.writes()[0].body;
      addProject(octopus, Name, { Description: scratchDescription(Name) });
    }
    const late = octopus.injectFault({
      path: /projects\?partialName=octopus-operator-probe-\w/,
      skip: 1,
      before: land,
    });
    expect((await probe()).stderr).toContain('Nothing that the probe made is left');
    expect(late.hits).toBe(1);
    expect(octopus.documents()).toEqual(before);
  });

  it('is not said to have left nothing while that is in doubt', async () => {
    const { octopus, probe } = await site();
    octopus.injectFault(timeOut);
    const { status, stderr } = await probe();
    expect([status, stderr]).toEqual([
      2,
      expect.stringMatching(/Left in Octopus: perhaps .*"octopus-operator-probe-\w+"/),
    ]);
    expect(stderr).not.toContain('Nothing that');
  });
});
