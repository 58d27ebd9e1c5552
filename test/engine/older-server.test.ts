import { describe, expect, it } from 'vitest';
import { environment, manifest } from '../support/manifests.js';
import { workbench } from '../support/workbench.js';

const regions = manifest('OctopusTagSet', 'region', {
  name: 'Region',
  scopes: ['Environment'],
  tags: [{ name: 'EU' }],
});
const tagged = environment('Live', { description: 'Changed', tags: ['Region/EU'] });
const lifecycle = (spec) => manifest('OctopusLifecycle', 'fast', spec);

/** Has the server give a version that its behaviour belies. */
async function claiming(version, profile) {
  const bench = await workbench({ profile });
  const { respond } = bench.octopus;
  bench.octopus.respond = async (...request) => {
    const answer = await respond(...request);
    return { ...answer, body: answer.body.replace(/"Version":"20[^"]*"/, `"Version":"${version}"`) };
  };
  return bench;
}

describe('a server that lacks a field', () => {
  it('takes none of an edit that uses it, takes its empty value, and does not export it', async () => {
    const { apply, sync, view } = await workbench({ profile: '2024.4' });
    await apply(environment('Live'));
    expect(await sync(tagged)).toMatchObject({
      problem: { reason: 'ServerTooOld', message: expect.stringMatching(/^spec.tags needs Octopus 2025.4 .* 2024.4/) },
      writes: [],
    });
    expect(await sync(environment('Live', { tags: [] }))).toMatchObject({ problem: undefined, writes: [] });
    const exported = await view(environment('Live'), { explicit: true });
    expect([exported.useGuidedFailure, exported.tags]).toEqual([false, undefined]);
  });

  it('keeps a retention policy that resetOmitted could only reset to one that it lacks', async () => {
    const { apply, sync } = await workbench({ profile: '2024.4' });
    await apply(lifecycle({ releaseRetentionPolicy: { quantityToKeep: 3 } }));
    expect(await sync(lifecycle({ resetOmitted: true }))).toMatchObject({ problem: undefined, writes: [] });
  });
});

describe('a date that is wrong', () => {
  it('does not keep a field from a server that has it earlier', async () => {
    const { apply, sync, view, person } = await claiming('2024.4.1', '2026.1');
    person.post('tagsets', { Name: 'Region', Scopes: ['Environment'], Tags: [{ Name: 'EU' }] });
    expect((await sync(tagged)).problem.reason).toBe('ServerTooOld');
    await apply(environment('Live'));
    await apply(tagged);
    expect((await view(tagged)).tags).toEqual(['Region/EU']);
  });

  it('still gives the condition on a server that gets it later, and no write after the first', async () => {
    const { sync } = await claiming('2025.4.1', '2024.4');
    await sync(regions);
    const { problem, writes } = await sync(regions);
    expect([problem.reason, writes]).toEqual(['ServerTooOld', []]);
    expect(problem.message).toMatch(/^spec.scopes.* 2025.4.1, does not have it/);
  });

  it('explains the refusal of a type that was tried', async () => {
    const { sync } = await claiming('2026.1.1', '2025.2');
    const feed = (feedType, feedUri) => manifest('OctopusFeed', 'packages', { feedType, feedUri });
    expect((await sync(feed('PyPi', 'https://example.com'))).problem).toMatchObject({
      reason: 'ServerTooOld',
      message: expect.stringMatching(/^spec.feedType: PyPi needs Octopus 2026.2 .* Octopus said/),
    });
    expect((await sync(feed('Helm', 'no address'))).problem.reason).toBe('Rejected');
  });
});
