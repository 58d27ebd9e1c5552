import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { kindOf, kinds } from '../../src/kinds/registry.js';
import { issue } from '../support/certificates.js';
import { readExample } from '../support/examples.js';
import { workbench } from '../support/workbench.js';

it('has an example of every kind', () => {
  const shown = new Set(readExample('kinds').map(({ kind }) => kind));
  expect(kinds.map(({ definition }) => definition.kind).filter((kind) => !shown.has(kind))).toEqual([]);
});

describe.each(['kinds', 'multi-tenant'])('examples/%s', (folder) => {
  const documents = readExample(folder);
  const [order] = fc.sample(fc.shuffledSubarray(documents, { minLength: documents.length }), { seed: 5, numRuns: 1 });

  it('converges on an empty server in a shuffled order, and then rests', { timeout: 120_000 }, async () => {
    const { apply, sync } = await workbench({ profile: folder === 'kinds' ? '2026.4' : undefined });
    // The certificate example leaves its Secret to cert-manager.
    await apply((await issue('shop-tls')).secret, ...order);
    // The controller would wake a runbook that published before its variables arrived.
    await apply(...order.filter(({ kind }) => kind === 'OctopusRunbook'));
    for (const document of documents.filter(({ kind }) => kindOf(kind))) {
      const { writes, drift, warnings } = await sync(document);
      expect({ writes, drift, warnings }, document.metadata.name).toEqual({ writes: [], drift: [], warnings: [] });
    }
  });
});
