import { expect, it } from 'vitest';
import { cli } from './support.js';

it.each([
  ['di', ['diff', ':4']],
  ['ocl ', ['import', 'export', 'help', ':4']],
  ['apply -f octopus --pr', ['--prune', ':4']],
  ['diff --format ', ['text', 'json', 'markdown', ':4']],
  ['diff --space diff --b', ['--base', ':4']],
  ['diff -f oct', [':0']],
  ['diff --space ', [':4']],
  ['ocl import ', [':0']],
  ['completion z', ['zsh', ':4']],
  ['remove', [':4']],
])('completes "%s"', async (line, expected) => {
  expect((await cli(['__complete', ...line.split(' ')])).stdout).toBe(`${expected.join('\n')}\n`);
});
