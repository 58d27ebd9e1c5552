import { describe, expect, it } from 'vitest';
import { addMachines, buildEstate, contentOf } from '../cli/estate.js';
import { documentsIn, server } from '../cli/support.js';
import { hasSwagger, outdatedIn } from '../simulator/swagger.js';

describe.each(['2024.4', '2025.2', '2026.3'])('an export of a whole space on %s', (profile) => {
  it.each([[[]], [['--explicit']]])('%j changes nothing there, and moves to its like and to others', async (flags) => {
    const source = await server({ profile, idOffset: 7000 });
    addMachines(source.octopus, buildEstate(source.octopus));
    const { status, stdout, stderr } = await source.run('export', ...flags);
    expect(status, stderr).toBe(0);
    expect(stderr).not.toMatch(/left out|needs Octopus/);
    const manifests = documentsIn(stdout);
    const { projectVariables } = manifests.find(({ kind }) => kind === 'OctopusTenant').spec;
    expect(projectVariables).toMatchObject([
      { valueFrom: { keptInOctopus: true } },
      { value: 'https://north.example.com' },
    ]);
    expect((await source.diff(manifests)).status).toBe(0);

    for (const other of [profile, profile === '2024.4' ? '2026.3' : '2024.4']) {
      const target = await server({ profile: other });
      // An explicit export declares the default retention, which came with 2025.3.
      const tooNew = manifests.filter(({ kind }) => kind === 'OctopusDefaultRetention' && other === '2024.4');
      expect(tooNew).toHaveLength(profile === '2026.3' && other === '2024.4' && flags.length > 0 ? 3 : 0);
      for (const each of tooNew) expect((await target.apply([each])).stderr).toContain('ServerTooOld');
      const fitting = manifests.filter((each) => !tooNew.includes(each));
      const applied = await target.apply(fitting);
      expect(applied.status, applied.stdout + applied.stderr).toBe(0);
      expect((await target.diff(fitting)).status).toBe(0);
      // An explicit export also spells out defaults that the source left unsaid.
      if (other === profile && flags.length === 0) expect(contentOf(target.octopus)).toEqual(contentOf(source.octopus));
      if (hasSwagger) expect(target.octopus.requests.flatMap(outdatedIn)).toEqual([]);
    }
    if (hasSwagger) expect(source.octopus.requests.flatMap(outdatedIn)).toEqual([]);
  });
});
