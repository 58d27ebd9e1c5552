import { expect, it } from 'vitest';
import { clientOf } from '../octopus/client.js';
import { project, variableSet } from '../support/manifests.js';
import { workbench } from '../support/workbench.js';

it.each(['urgent', 'arrival', 'background'])(
  'writes nothing to a project that is handed over while a pass of priority %s waits',
  async (priority) => {
    const { apply, sync, octopus, person } = await workbench();
    const [{ id }] = await apply(project('shop'));
    const handOver = () =>
      person.edit(`projects/${id}`, (doc) => (doc.Description = '[octopus-operator owner: other/team/shop]'));
    octopus.injectFault({ method: 'GET', path: /variables/, status: 429, retryAfter: 2, before: handOver });
    const space = clientOf(octopus).server.space(octopus.spaceId, priority);
    const { problem, writes } = await sync(variableSet('shop', [{ name: 'A', value: '1' }]), {
      space,
      expectChange: true,
      readProjectFirst: priority === 'arrival',
    });
    expect([problem?.reason, writes]).toEqual(['OwnedElsewhere', []]);
  },
);
