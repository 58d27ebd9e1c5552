import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { placementFields, policyFields } from '../../src/api/common.js';
import { knownFields, LATEST_FIELD_SET } from '../../src/api/field-sets.js';
import { kindOf, kinds } from '../../src/kinds/registry.js';
import * as codec from '../../src/kinds/shared/codecs.js';
import { environment } from '../support/manifests.js';
import { workbench } from '../support/workbench.js';

/** Where a value comes from is one field. */
const pathsIn = ({ properties }: any): string[] =>
  Object.entries<any>(properties).flatMap(([key, field]) => {
    const isGroup = field.properties && !field.properties.secretKeyRef && !field.properties.configMapKeyRef;
    return isGroup ? pathsIn(field).map((path) => `${key}.${path}`) : [key];
  });

describe('field sets', () => {
  const listed = kinds.map(({ definition }) => definition).filter(({ kind }) => knownFields(kind));

  it.for(listed)('hold every field of $kind', ({ kind, spec }) => {
    const common = { ...placementFields, ...policyFields, projectRef: true };
    const fields = pathsIn(z.toJSONSchema(spec, { io: 'input' })).filter((path) => !(path.split('.')[0] in common));
    const advice = 'A new field goes in a set of src/api/field-sets.ts that is not released yet';
    expect(knownFields(kind, LATEST_FIELD_SET).sort(), advice).toEqual(fields.sort());
  });

  it('add up to the one that a manifest names', () => {
    const sets = [{ Old: 'a' }, { Old: 'b', New: 'c' }, { New: 'd' }];
    const known = (kind) => [undefined, 2, 9].map((set) => knownFields(kind, set, sets).join(''));
    expect([known('Old'), known('New')]).toEqual([
      ['a', 'ab', 'ab'],
      ['c', 'c', 'cd'],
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
