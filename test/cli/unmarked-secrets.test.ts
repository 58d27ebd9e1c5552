/** A secret cannot be compared, and without a marker or status only the audit log shows whose object holds it. */
import { describe, expect, it } from 'vitest';
import { fromSecret, manifest, secret } from '../support/manifests.js';
import { server } from './support.js';

const signIn = { username: 'me', password: fromSecret('login', 'password') };
const SPECS = {
  OctopusFeed: { feedType: 'Docker', feedUri: 'https://registry.example.com', ...signIn },
  OctopusMachineProxy: { host: 'proxy.example.com', port: 3128, ...signIn },
};

describe.for(Object.keys(SPECS))('a new secret for an %s without adopt', (kind) => {
  const files = (password: string) => [manifest(kind, 'hub', SPECS[kind]), secret('login', { password })];
  const wasSent = (octopus) => JSON.stringify(octopus.writes()).includes('second-password');

  it('is sent if this installation saved the object last', async () => {
    const { apply, diff, octopus } = await server();
    for (const password of ['first-password', 'first-password', 'second-password']) {
      const { status, stderr } = await apply(files(password));
      expect(status, stderr).toBe(0);
    }
    expect(wasSent(octopus)).toBe(true);
    expect((await diff(files('third-password'))).status).toBe(0);
  });

  it('is refused, by diff too, if the object is not shown to be ours', async () => {
    const { apply, diff, octopus } = await server();
    await apply(files('first-password'), '--installation', 'other');
    const stderr = expect.stringContaining('Set adopt: true');
    expect(await diff(files('second-password'))).toMatchObject({ status: 2, stderr });
    expect(await apply(files('second-password'))).toMatchObject({ status: 1, stderr });
    expect(wasSent(octopus)).toBe(false);
    // Without the Secret, the files are for the operator.
    expect((await diff(files('').slice(0, 1))).status).toBe(0);
  });
});
