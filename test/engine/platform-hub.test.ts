import { expect, it } from 'vitest';
import { HUB_ACCOUNT_TYPES } from '../../src/api/platform-hub.js';
import { fromSecret, manifest, secret } from '../support/manifests.js';
import { workbench } from '../support/workbench.js';

const GUID = '3fa85f64-5717-4562-b3fc-2c963f66afa6';
const valueOf = (field) => {
  if (/^(password|secretKey|jsonKey)$/.test(field)) return fromSecret('keys', 'key');
  if (field.endsWith('Keys')) return ['account', 'space'];
  return field.endsWith('Id') ? GUID : field === 'sessionDuration' ? 900 : `a ${field}`;
};

it('takes every field of every type of account there and back', async () => {
  const { apply, sync, view, put } = await workbench();
  put(secret('keys', { key: 'planted-key' }));
  for (const [accountType, fields] of Object.entries(HUB_ACCOUNT_TYPES)) {
    const spec = {
      name: accountType,
      accountType,
      ...Object.fromEntries(fields.map((field) => [field, valueOf(field)])),
    };
    const account = manifest('OctopusPlatformHubAccount', accountType.toLowerCase(), spec);
    await apply(account);
    const kept = JSON.parse(JSON.stringify(spec), (_key, value) =>
      value.secretKeyRef ? { keptInOctopus: true } : value,
    );
    expect([await view(account), (await sync(account)).writes]).toEqual([kept, []]);
  }
});

it('replaces a repository only with adopt, and keeps a credential that it cannot declare', async () => {
  const { sync, person } = await workbench();
  const ROUTE = '/api/platformhub/versioncontrol';
  const theirs = {
    Url: 'https://git.example.com/old',
    Credentials: { Type: 'GitHub', Id: 'app' },
    DefaultBranch: 'trunk',
    BasePath: '.octopus',
  };
  person.put(ROUTE, theirs);
  const hub = (spec = {}) => manifest('OctopusPlatformHub', 'hub', { url: 'https://git.example.com/new', ...spec });
  expect(await sync(hub())).toMatchObject({ problem: { reason: 'AlreadyExists' }, writes: [] });
  const adopting = { adopt: true, resetOmitted: true, ignore: ['defaultBranch'] };
  expect(await sync(hub(adopting))).toMatchObject({ problem: { reason: 'DestructiveChange' }, writes: [] });
  await sync(hub({ ...adopting, allowDestructive: true }));
  expect(person.get(ROUTE)).toEqual({ ...theirs, Url: 'https://git.example.com/new' });
  await sync(hub({ username: '' }));
  expect(person.get(ROUTE).Credentials).toEqual({ Type: 'Anonymous' });
});

it("holds another server's repository", async () => {
  const { sync } = await workbench();
  const spec = { url: 'https://git.example.com/hub', exported: { server: '0123456789ab' } };
  const hub = (more = {}) => manifest('OctopusPlatformHub', 'hub', { ...spec, ...more });
  expect(await sync(hub())).toMatchObject({ problem: { reason: 'DestructiveChange' }, writes: [] });
  expect(await sync(hub({ allowDestructive: true }))).toMatchObject({ problem: undefined, wrote: true });
  expect(await sync(hub({ defaultBranch: 'trunk' }))).toMatchObject({ problem: undefined, wrote: true });
});
