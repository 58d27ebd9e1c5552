/** This build's operator takes over what each release stored. See test/upgrade. */
import { createHash } from 'node:crypto';
import { expect, inject, it, onTestFailed, onTestFinished } from 'vitest';
import { REQUESTED_AT } from '../../src/api/meta.js';
import { KubeClient, loadKubeConfig } from '../../src/kube/kube.js';
import { startOperator } from '../cluster/operator.js';
import {
  afterPass,
  conditionOf,
  createNamespace,
  hasStatus,
  operatorFlags,
  requestPass,
  titleOf,
  typeOf,
} from '../upgrade/cluster.js';
import { readRecording, RELEASES, type Site } from '../upgrade/recording.js';
import { startStoredServer } from '../upgrade/stored-server.js';

/** As the release computed `status.memory.server`. It is not imported, so a change in the operator shows. */
const fingerprint = (url: string, installationId: string) =>
  createHash('sha256').update(`${url} ${installationId}`).digest('base64url').slice(0, 12);

/** The resources as the release would have stored them, had the server been on this port. */
function movedTo(url: string, site: Site): any[] {
  const [recorded, now] = [site.url, url].map((each) => fingerprint(each, site.server.installationId));
  const text = JSON.stringify(site.resources);
  expect(text).toContain(`"server":"${recorded}"`);
  return JSON.parse(text.replaceAll(site.url, url).replaceAll(recorded, now));
}

/** Sets come first, since their resources name them by uid. */
async function restore(client: KubeClient, resources: any[]): Promise<void> {
  const uids = new Map<string, string>();
  const isOwned = ({ metadata }) => Number(!!metadata.ownerReferences);
  for (const { status, ...resource } of resources.toSorted((a, b) => isOwned(a) - isOwned(b))) {
    const { kind, metadata } = resource;
    for (const owner of metadata.ownerReferences ?? []) owner.uid = uids.get(`${owner.kind}/${owner.name}`);
    if (status) metadata.annotations = { ...metadata.annotations, [REQUESTED_AT]: 'first' };
    const created = await client.create(typeOf(kind), resource);
    uids.set(`${kind}/${metadata.name}`, created.metadata.uid);
    if (status) await client.replace(typeOf(kind), { ...created, status }, { subresource: 'status' });
  }
}

/** The first release left a step on its targets against its manifest. That stalls, also the set that makes it. */
const asksWhere = (resource) => /runOnServer/.test(conditionOf(resource, 'Ready').message);

/** What must come through an upgrade as it was. */
const essentials = (resource) => ({
  ready: conditionOf(resource, 'Ready').status,
  drifted: conditionOf(resource, 'Drifted')?.status,
  id: resource.status.id,
  spec: resource.spec,
  // A later release may remember more, so the list of entries is compared by its members.
  memory: {
    // The digest of the server no longer holds its address.
    ...{ ...resource.status.memory, server: typeof resource.status.memory?.server },
    children: Object.fromEntries((resource.status.memory?.children ?? []).map((id) => [id, true])),
  },
});
const byTitle = (resources: any[]) => Object.fromEntries(resources.map((each) => [titleOf(each), essentials(each)]));

it.each(RELEASES)(
  'takes over from the release of %s under each drift policy, and writes nothing to Octopus',
  async (release) => {
    const recording = readRecording(release);
    const own = recording.key.metadata.namespace;
    const client = new KubeClient(loadKubeConfig(inject('kubeconfig')));
    onTestFinished(() => client.close());
    await createNamespace(client, own);
    await client.create(typeOf('Secret'), recording.key);
    const sites = await Promise.all(
      recording.sites.map(async (site) => {
        const server = await startStoredServer(site.server);
        onTestFinished(server.close);
        const resources = movedTo(server.url, site);
        await createNamespace(client, site.namespace);
        const shared = site.clusterConnection;
        if (shared) await client.create(typeOf(shared.kind), { ...shared, spec: { ...shared.spec, url: server.url } });
        await restore(client, resources);
        return { ...site, server, resources };
      }),
    );
    const stored = sites.flatMap(({ resources }) => resources).filter(hasStatus);
    const writes = () =>
      sites.flatMap(({ namespace, server }) => server.writes().map((each) => `${namespace}: ${each}`));
    for (const { policy, server, resources } of sites) {
      // Without standing drift, a changed digest would go unnoticed.
      const drifts = server.named('Feed', 'Images').Username === 'theirs';
      expect(drifts).toBe(policy !== 'Correct');
      expect(resources.filter(hasStatus).filter((each) => conditionOf(each, 'Ready').status !== 'True')).toEqual([]);
    }

    const flags = operatorFlags(own, sites);
    const operator = startOperator({ cli: inject('cli'), kubeconfig: inject('operatorKubeconfig'), flags });
    onTestFailed(() => console.error(operator.log().split('\n').slice(-30).join('\n')));
    onTestFinished(() => operator.stop('SIGKILL').then(() => {}));

    for (const { clusterConnection: shared, namespace, resources } of sites.filter((each) => each.clusterConnection)) {
      const served = resources.filter(hasStatus);
      const ungranted = await afterPass(client, served, 'first');
      expect(ungranted.map((each) => conditionOf(each, 'Ready').reason)).toContain('NotAllowed');
      expect(writes()).toEqual([]);
      // The changelog's upgrade step for a namespace that declares shared objects.
      const grants = [{ namespaces: [namespace], kinds: ['*'] }];
      await client.mergePatch(typeOf(shared.kind), shared.metadata, { spec: { grants } });
      const unready = async () =>
        (await afterPass(client, served, 'first')).filter((each) => conditionOf(each, 'Ready').status !== 'True');
      await expect.poll(unready).toEqual([]);
    }

    // A set may answer before the resource that stalls it.
    let first;
    const asking = async () => (first = await afterPass(client, stored, 'first')).filter(asksWhere).map(titleOf);
    await asking();
    await expect.poll(asking).toHaveLength(release === 'field-set-1' ? 10 : 0);
    expect(writes()).toEqual([]);
    const stalled = first.filter(asksWhere).map(titleOf);
    // An export says where each step runs.
    expect(stalled.filter((title) => !title.includes('written'))).toEqual([]);
    const expected = byTitle(stored);
    for (const title of stalled)
      expected[title] = { ...expected[title], ready: 'False', drifted: byTitle(first)[title].drifted };
    expect(byTitle(first)).toMatchObject(expected);

    // The second pass starts from the status that this build wrote.
    await Promise.all(stored.map((resource) => requestPass(client, resource, 'second')));
    const second = await afterPass(client, stored, 'second');
    expect(writes()).toEqual([]);
    expect(byTitle(second)).toMatchObject(expected);

    const groups = sites.flatMap(({ resources }) => resources).filter(({ kind }) => kind === 'OctopusStepGroup');
    expect(groups).not.toEqual([]);
    for (const { kind, metadata } of groups) {
      const ready = async () => conditionOf(await client.get(typeOf(kind), metadata), 'Ready')?.message;
      await expect.poll(ready).toMatch(stalled.length > 0 ? /applied it|runOnServer/ : /^Its users have applied it$/);
    }

    // It was silent by choice: it owns these objects, and does write when there is cause.
    for (const { server } of sites.filter(({ policy }) => policy === 'Correct')) {
      server.edit(`feeds/${server.named('Feed', 'Images').Id}`, (feed) => (feed.Username = 'theirs'));
      await expect.poll(() => server.named('Feed', 'Images').Username).toBe('octopus');
    }
  },
);
