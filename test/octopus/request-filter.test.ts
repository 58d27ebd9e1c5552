import { expect, it } from 'vitest';
import { withServer } from '../../src/workflows/server.js';
import { readOnly } from '../../src/octopus/index.js';
import { server } from '../cli/support.js';

it('sends reads through a read-only client, and nothing else', async () => {
  const { octopus } = await server();
  await withServer({ ...octopus, filter: readOnly }, async (client) => {
    const space = client.space(octopus.spaceId);
    const [group] = await space.list(space.path('projectgroups'));
    const refusal = /was not sent, since this command only reads/;
    await expect(space.create('projectgroups', { Name: 'New' })).rejects.toThrow(refusal);
    await expect(space.update('projectgroups', group)).rejects.toThrow(refusal);
    await expect(space.delete('projectgroups', group.Id)).rejects.toThrow(refusal);
  });
  expect(octopus.writes()).toEqual([]);
});
