import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { placementFields, policyFields } from '../../src/api/common.js';
import { addedIn, knownFields, LATEST_FIELD_SET } from '../../src/api/field-sets.js';
import { kindOf } from '../../src/kinds/registry.js';
import * as codec from '../../src/kinds/shared/codecs.js';
import { environment } from '../support/manifests.js';
import { workbench } from '../support/workbench.js';

/** For each kind, the fields that each released set added. These never change. */
const released: Record<string, string[]> = JSON.parse(
  readFileSync(new URL('../fixtures/released-fields.json', import.meta.url), 'utf8'),
);

describe('field sets', () => {
  it.for(Object.keys(released))('keep new fields of %s out of the released ones', (kind) => {
    const common = { ...placementFields, ...policyFields, projectRef: true };
    const advice = `Wrap a new field in addedIn(${LATEST_FIELD_SET}, ...)`;
    for (const set of [1, 2]) {
      const known = knownFields(kindOf(kind).definition.spec, set).filter((path) => !(path.split('.')[0] in common));
      expect(known.sort(), advice).toEqual(released[kind].slice(0, set).join(' ').split(' ').sort());
    }
  });

  it('add up to the one that a manifest names', () => {
    const text = z.string();
    const group = z.object({ c: text, d: addedIn(3, text).optional() });
    const spec = z.object({ a: text, b: addedIn(2, text.optional()), group: addedIn(2, group).describe('Later') });
    expect([undefined, 2, 9].map((set) => knownFields(spec, set).join(' '))).toEqual([
      'a',
      'a b group.c',
      'a b group.c group.d',
    ]);
  });

  it('keep resetOmitted from a field that a later release adds', async () => {
    const { sync, person } = await workbench();
    const { Id } = person.post('environments', { Name: 'Test', UseGuidedFailure: true, FutureFlag: true });
    const now = kindOf('OctopusEnvironment');
    const adapter = now.adapter({});
    const mapping = codec.combine<any>(adapter.mapping, codec.fields<any>({ future: codec.flag('FutureFlag') }));
    const kind = { ...now, adapter: () => ({ ...adapter, mapping }) };
    await sync(environment('Test', { adopt: true, resetOmitted: true }), { kind });
    expect(person.get(`environments/${Id}`)).toMatchObject({ UseGuidedFailure: false, FutureFlag: true });
  });
});
