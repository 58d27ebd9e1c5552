import { expect, it } from 'vitest';
import { ownVariables } from '../../src/templates/variables.js';
import { MULTIPLYING } from '../support/multiplying.js';
import { inputsOf, tableIn } from './support.js';

// Each message names the place where the limit was passed, which shows that the rest was never made.
it.each(Object.entries(MULTIPLYING))('refuses %s as soon as it is too much', async (_name, [expand, refusal]) => {
  await expect(async () => void (await expand())).rejects.toThrow(refusal);
});

it('warns of only so many rows', async () => {
  const inputs = inputsOf({ configMaps: { t: { table: `Name,Test\nv,1\n${'empty,\n'.repeat(150)}` } } });
  await ownVariables({ variablesFrom: [tableIn('t')] }, inputs);
  expect(inputs.warnings.slice(100)).toEqual(['table, row 1: 50 more rows have no value in any column.']);
});
