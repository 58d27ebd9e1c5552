/** Pull knows no kind, so the samples of the contract hold it to every one. */
import { describe, expect, it, vi } from 'vitest';
import { readYaml } from '../../src/formats/yaml.js';
import { neededForKinds, roleFor } from '../../src/kinds/permissions.js';
import { kindOf } from '../../src/kinds/registry.js';
import { routeOf } from '../../src/octopus/collections.js';
import { manifest } from '../support/manifests.js';
import { loadSamples } from '../support/samples.js';
import { workbench } from '../support/workbench.js';
import { cli, envFor, filesIn, folderWith } from './support.js';

const all = (await loadSamples()).filter(({ kind }) => kindOf(kind));
/** Samples of one kind that make the same edit would show nothing more. */
const samples = [...new Map(all.map((sample) => [`${sample.kind} ${sample.outside.path}`, sample])).values()];

const READER = roleFor(neededForKinds(undefined, ['observe']));

describe('with a key that can only read, pull takes over the edit that a person makes to', () => {
  const titled = samples.map(
    (sample) => [`${sample.kind}${sample.title ? ` (${sample.title})` : ''}`, sample] as const,
  );

  it.each(titled)('%s', async (_, sample) => {
    const { kind, spec, given = [], outside } = sample;
    const bench = await workbench();
    const { octopus } = bench;
    const declared = manifest(kind, 'sample', spec);
    await sample.arrange?.(bench);
    // Our saves and the person's then share a millisecond, and must still be put in order.
    vi.setSystemTime(Date.now());
    await bench.apply(...given, declared);
    const id = bench.idOf(declared);
    const route =
      sample.single ?? `/${routeOf(kindOf(kind).adapter(spec).collection, octopus.spaceId).join('/')}/${id}`;
    bench.person.edit(outside.route?.(octopus.reveal(id), bench) ?? route, (doc) => outside.edit(doc, bench));
    vi.useRealTimers();
    octopus.grant([READER]);
    octopus.resetRequests();

    const folder = folderWith({ 'given.yaml': given, 'sample.yaml': [declared] });
    const before = filesIn(folder);
    const { status, stderr } = await cli(['pull', '-f', folder], { env: envFor(octopus) });
    expect(status, stderr).toBe(0);
    expect(octopus.writes()).toEqual([]);
    const after = filesIn(folder);
    expect(after['sample.yaml']).not.toBe(before['sample.yaml']);
    expect(after['sample.yaml'].match(/secret(Key)?Ref/g)).toEqual(before['sample.yaml'].match(/secret(Key)?Ref/g));

    // The operator, which remembers more than the command line, finds nothing to change either.
    const [{ value: pulled }] = readYaml(after['sample.yaml']).documents;
    expect(await bench.sync(pulled, { dryRun: true })).toMatchObject({ id, changes: [], problem: undefined });
  });
});
