import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, it } from 'vitest';
import { definitionOf } from '../../src/api/registry.js';
import { filesIn } from '../cli/support.js';

const manual = readFileSync(new URL('../../docs/guides/terraform.md', import.meta.url), 'utf8');

it("has all 102 of the provider's resources in the estate, and a line in the manual for each", () => {
  const hcl = Object.values(filesIn(fileURLToPath(new URL('estate', import.meta.url)))).join('');
  const types = new Set(hcl.match(/(?<=^resource "octopusdeploy_)\w+/gm));
  const firstCells = manual.match(/^\| [^|]+/gm).join('');
  expect(types.size).toBe(102);
  expect([...types].filter((type) => !firstCells.includes(`\`${type}\``))).toEqual([]);
});

it('names only kinds that exist, and fields that they have', () => {
  expect(manual.match(/(?<=`)Octopus[A-Z]\w+(?=`)/g).filter((kind) => !definitionOf(kind))).toEqual([]);
  const rows = [...manual.matchAll(/^\| .+ \| `(\w+)` \| `([\w.]+)(?:: \w+)?` \|$/gm)];
  const missing = rows.filter(([, kind, path]) => {
    const schema = JSON.parse(
      readFileSync(new URL(`../../schemas/${kind.toLowerCase()}_v1alpha1.json`, import.meta.url), 'utf8'),
    );
    return !['spec', ...path.split('.')].reduce((parent, key) => parent?.properties?.[key], schema);
  });
  expect(rows.length).toBeGreaterThan(30);
  expect(missing.map(([row]) => row)).toEqual([]);
});
