import { expect, it, vi } from 'vitest';
import { topics } from '../../src/octopus/index.js';
import { issue } from '../support/certificates.js';
import { fromSecret, manifest, project, scriptStep, secret } from '../support/manifests.js';
import { workbench } from '../support/workbench.js';
import { clientOf, connect } from './client.js';

async function follow(octopus) {
  const { server, heard } = clientOf(octopus);
  server.follow(30);
  await server.feed.started;
  const hears = (topic) => vi.waitFor(() => expect(heard).toContain(topic), { timeout: 30_000, interval: 20 });
  return { server, hears };
}

it.each([false, true])(
  'sees changes that have categories of their own (a server that knows fewer: %s)',
  async (unknownCategoryFails) => {
    const { octopus, person, apply, sync } = await workbench({
      quirks: { ownCategoriesOnly: true, unknownCategoryFails },
    });
    const [first, second] = [await issue('first'), await issue('second')];
    const user = manifest('OctopusUser', 'ada', { password: fromSecret('ada', 'password') });
    const runbook = manifest('OctopusRunbook', 'backup', {
      projectRef: { name: 'shop' },
      steps: [scriptStep('Run')],
      publish: true,
    });
    const certificate = (name) => manifest('OctopusCertificate', 'tls', { certificateData: { secretRef: { name } } });
    const [ofUser, ofProject, ofRunbook, ofCertificate] = await apply(
      ...[first.secret, second.secret, secret('ada', { password: 'from-git' })],
      ...[user, project('shop'), runbook, certificate('first')],
    );
    const theirs = person.post('runbookSnapshots', {
      Name: 'Theirs',
      ProjectId: ofProject.id,
      RunbookId: ofRunbook.id,
    });
    const { hears } = await follow(octopus);

    person.edit(`/api/users/${ofUser.id}`, (doc) => (doc.Password = 'by-hand'));
    person.edit(`runbooks/${ofRunbook.id}`, (doc) => (doc.PublishedRunbookSnapshotId = theirs.Id));
    const pem = Buffer.from(second.secret.data?.['tls.crt'] ?? btoa(second.secret.stringData['tls.crt']), 'base64');
    person.post(`certificates/${ofCertificate.id}/replace`, { CertificateData: pem.toString('base64') });
    for (const { id } of [ofUser, ofRunbook, ofCertificate]) await hears(topics.doc(id));

    await sync(user);
    expect(octopus.reveal(ofUser.id).Password).toBe('from-git');
  },
);

it('has everything checked after an import', async () => {
  const { octopus } = await connect();
  const { hears } = await follow(octopus);
  octopus.imported(() => octopus.person.post('environments', { Name: 'Imported' }));
  await hears(topics.everything);
});

it('follows the log as a user of one space, who is refused the events outside it only once', async () => {
  const { octopus } = await connect({ quirks: { systemEventsNeedPermission: true } });
  octopus.grant({ space: ['EventView', 'EnvironmentView', 'TeamView'] });
  const { server, hears } = await follow(octopus);
  await hears(topics.doc(octopus.person.post('environments', { Name: 'Test' }).Id));
  expect(server.feed.state).toBe('following');
  expect(octopus.requests.filter(({ status }) => status === 403)).toHaveLength(1);
  expect(await server.space(octopus.spaceId).entries('teams')).toMatchObject([{ SpaceId: octopus.spaceId }]);
});
