import { join } from 'node:path';
import { expect, inject, it } from 'vitest';
import { folderWith } from '../cli/support.js';
import { compareReadings, oddFiles } from '../support/odd-yaml.js';

it('takes only the YAML that kubectl reads in the same way', async () => {
  const files = oddFiles(Number(process.env.SEED ?? 1), 1_500);
  const readings = await compareReadings(join(inject('binDir'), 'kubectl'), folderWith(files), files);
  const taken = readings.filter(({ ours }) => ours);
  expect(taken.filter(({ agree }) => !agree)).toEqual([]);
  expect(taken.length).toBeGreaterThan(readings.length / 3);
});
