/** The samples as an older server can take them. */
import { isDeepStrictEqual } from 'node:util';
import { describe, expect, it } from 'vitest';
import { kindOf } from '../../src/kinds/registry.js';
import { kindTooNew, tooNew, withoutTooNew } from '../../src/versions/index.js';
import { PROFILES, type ProfileName } from '../simulator/index.js';
import { manifest } from './manifests.js';
import type { Holds, Sample } from './samples.js';
import { workbench } from './workbench.js';

const sinceOf = (kind, spec) => kindOf(kind)?.adapter(spec).since;

/** Undefined when nothing valid is left, as of a kind or a type that the server lacks. */
function fitted(kind, spec, version) {
  if (!tooNew(sinceOf(kind, spec), version, spec)) return spec;
  if (kindTooNew(sinceOf(kind, spec), version)) return undefined;
  const left = withoutTooNew(sinceOf(kind, spec), version, spec);
  // To empty a list is not to leave it out.
  for (const [key, value] of Object.entries<any>(left))
    if (value?.length === 0 && spec[key].length > 0) delete left[key];
  return kindOf(kind).definition.spec.safeParse(left).success ? left : undefined;
}

/** What is expected, as far as the document has such members. */
function within(expected, doc) {
  if (Array.isArray(expected)) return expected.map((item, index) => within(item, doc?.[index]));
  if (expected?.constructor !== Object || !doc) return expected;
  const shown = Object.entries(expected).filter(([key]) => key in doc);
  return Object.fromEntries(shown.map(([key, value]) => [key, within(value, doc[key])]));
}

const relaxed = (holds: Holds): Holds =>
  typeof holds === 'function' ? holds : (doc) => expect(doc).toMatchObject(within(holds, doc));

function fittedGiven({ given = [] }: Sample, version) {
  const all = given.map((each: any) => (each.spec ? { ...each, spec: fitted(each.kind, each.spec, version) } : each));
  return all.filter((each) => !('spec' in each) || each.spec);
}

/** The sample without what the server lacks; nothing where that is the sample's point. */
export function sampleOn(profile: ProfileName, original: Sample): Sample[] {
  const { version } = PROFILES[profile];
  const sample = { ...original, ...original.on?.[profile] };
  const [spec, updated, cleared] = [{}, sample.updated.spec, sample.cleared.spec].map((change) =>
    fitted(sample.kind, { ...sample.spec, ...change }, version),
  );
  const given = fittedGiven(sample, version);
  if (!spec || !updated || !cleared || given.length < (sample.given?.length ?? 0)) return [];
  if (isDeepStrictEqual(spec, updated)) return [];
  const instead = (whole) => ({ ...Object.fromEntries(Object.keys(spec).map((key) => [key, undefined])), ...whole });
  return [
    {
      ...{ ...sample, given, spec, holds: relaxed(sample.holds) },
      updated: { spec: instead(updated), holds: relaxed(sample.updated.holds) },
      cleared: { spec: instead(cleared), holds: relaxed(sample.cleared.holds) },
    },
  ];
}

/** Each spec among the samples that asks for more than the server has. */
export function refusalsOn(profile: ProfileName, samples: Sample[]) {
  const { version } = PROFILES[profile];
  describe(`on ${profile}`, () => {
    for (const sample of samples) {
      const { kind, title = 'its sample' } = sample;
      const specs = [sample.spec, { ...sample.spec, ...sample.updated.spec }];
      const spec = specs.find((each) => tooNew(sinceOf(kind, each), version, each));
      if (!spec) continue;
      it(`${kind} (${title}) names what is too new and both versions, writes nothing, and can be deleted`, async () => {
        const bench = await workbench({ profile });
        const resource = manifest(kind, 'sample', { ...spec, deletionPolicy: 'Delete' });
        if (!kindTooNew(sinceOf(kind, spec), version) || spec.projectRef) {
          const given = fittedGiven(sample, version);
          bench.put(...given);
          await bench.apply(...given.filter((each) => each.kind === 'OctopusProject' && !each.spec.lifecycle));
        }
        const { problem, writes } = await bench.sync(resource);
        expect([problem?.reason, writes]).toEqual(['ServerTooOld', []]);
        expect(problem.message).toMatch(/^(spec\.\S+( \S+)*|This kind) needs Octopus 20\d\d\.\d/);
        expect(problem.message).toContain(version);
        expect(await bench.release(resource)).toBe('untouched');
      });
    }
  });
}
