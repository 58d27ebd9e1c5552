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
      const applied = await target.apply(manifests);
      expect(applied.status, applied.stdout + applied.stderr).toBe(0);
      expect((await target.diff(manifests)).status).toBe(0);
      // An explicit export also spells out defaults that the source left unsaid.
      if (other === profile && flags.length === 0) expect(contentOf(target.octopus)).toEqual(contentOf(source.octopus));
      if (hasSwagger) expect(target.octopus.requests.flatMap(outdatedIn)).toEqual([]);
    }
    if (hasSwagger) expect(source.octopus.requests.flatMap(outdatedIn)).toEqual([]);
  });
});
