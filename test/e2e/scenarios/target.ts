/** The scenarios in this folder use no control of the simulator, so they also run against a real Octopus. */
import { onTestFinished } from 'vitest';
import { restClient } from '../../support/rest.js';
import { connectionTo, createNamespace, operatorFor, simulator } from '../harness.js';

/** Only `make test-octopus` sets this: OCTOPUS_URL alone must never send a test run to someone's server. */
const isReal = process.env.OCTOPUS_TEST_REAL === '1';

/** Names in Octopus begin with `prefix`, and whatever a scenario declares is deleted after it. */
export async function scenario() {
  const { OCTOPUS_URL, OCTOPUS_API_KEY, OCTOPUS_USER_API_KEY, OCTOPUS_SPACE } = process.env;
  const octopus = isReal
    ? { url: OCTOPUS_URL, apiKey: OCTOPUS_API_KEY, userApiKey: OCTOPUS_USER_API_KEY ?? OCTOPUS_API_KEY }
    : await simulator();
  const person = await restClient(octopus.url, octopus.userApiKey, isReal ? OCTOPUS_SPACE : '');
  const space = await createNamespace();
  await space.apply(...connectionTo(octopus, { space: person.spaceName }));
  operatorFor([space.namespace], ['--feed-interval', isReal ? '2s' : '300ms']);

  onTestFinished(async () => {
    const names = (await space.kubectl(['get', 'octopus', '--output', 'name'])).split('\n');
    // The category also lists the cluster's own kinds, which are other tests'.
    const declared = names.filter((name) => name && !/^cluster|connection\./.test(name));
    if (declared.length === 0) return;
    const patch = JSON.stringify({ spec: { deletionPolicy: 'Delete', allowDestructive: true } });
    await space.kubectl(['patch', ...declared, '--type', 'merge', '--patch', patch]);
    await space.kubectl(['delete', ...declared, '--timeout', '180s']);
  });
  return { ...space, person, prefix: space.namespace };
}
