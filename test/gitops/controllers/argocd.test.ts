import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { GROUP, REQUESTED_AT, VERSION } from '../../../src/api/meta.js';
import { awaitCrds, operatorNamespace } from '../../cluster/chart.js';
import { NAMESPACE, startArgo } from './argocd.js';
import { scenario, type Tool } from './scenario.js';
import { documentsOf, openSite, type Site } from './site.js';

const { ARGOCD_BIN } = process.env;
const [operator, application] = documentsOf('argocd/applications.yaml');
const SHOP = {
  namespace: 'octopus',
  group: GROUP,
  version: VERSION,
  kind: 'OctopusProject',
  resourceName: 'example-shop',
};

describe.runIf(ARGOCD_BIN)('under Argo CD', () => {
  let site: Site;
  let api: string;
  beforeAll(async () => {
    site = await openSite();
    api = await startArgo(site, ARGOCD_BIN!);
  });
  afterAll(() => site?.close());

  async function call(path: string, init?: RequestInit) {
    const response = await fetch(`${api}/applications/octopus${path}`, {
      headers: { 'Content-Type': 'application/json' },
      ...init,
    });
    expect(response.ok, await response.clone().text()).toBe(true);
    return response.json() as any;
  }
  const act = (action) => () =>
    call('/resource/actions/v2', { method: 'POST', body: JSON.stringify({ ...SHOP, action }) });

  const tool: Tool = {
    async start() {
      application.spec.source.repoURL = site.repository.url;
      await site.apply([application]);
    },
    refresh: () => call('?refresh=normal'),
    async verdict(commit) {
      const { status: { sync, health, conditions, operationState } = {} as any } = await site.get(
        NAMESPACE,
        'application',
        'octopus',
      );
      const words = { Healthy: 'ready', Degraded: 'failed', Progressing: 'waiting', Suspended: 'waiting' };
      const isApplied = sync?.revision === commit && sync.status === 'Synced';
      return isApplied
        ? (words[health.status] ?? health.status)
        : `not applied: ${JSON.stringify(conditions ?? operationState?.message)}`;
    },
    pauses: [[act('suspend'), act('resume')]],
    remove: () => call('?cascade=true', { method: 'DELETE' }),
  };

  it('installs the chart, and leaves no second leader when shards are turned on', async () => {
    const { cluster, repository, apply } = site;
    // The repository stands in for the registry.
    const { helm } = operator.spec.source;
    operator.spec.source = { repoURL: repository.url, targetRevision: 'main', path: 'chart', helm };
    await repository.commit('Add the chart');
    const deployments = async () =>
      (await site.get(operatorNamespace, 'deployments')).items.map(({ metadata }) => metadata.name);
    await apply([operator]);
    await expect.poll(deployments).toEqual(['octopus-operator']);

    helm.valuesObject.shards = [{ name: 'main', selector: `!${GROUP}/shard` }];
    await apply([operator]);
    await expect.poll(deployments).toEqual(['octopus-operator-main']);
    await awaitCrds(cluster);
    await site.startOperator(await cluster.kubeconfigFor(operatorNamespace, 'octopus-operator'));
  });

  scenario(
    () => ({ site, tool }),
    () =>
      it('offers the three actions, and a link to the page in Octopus', async () => {
        const query = new URLSearchParams(SHOP);
        const { actions } = await call(`/resource/actions?${query}`);
        const offered = Object.fromEntries(actions.map(({ name, disabled }) => [name, !disabled]));
        expect(offered).toEqual({ reconcile: true, suspend: true, resume: false });

        await act('reconcile')();
        const project = () => site.get('octopus', 'octopusproject', 'example-shop');
        const { metadata, status } = await project();
        expect(metadata.annotations[REQUESTED_AT]).toMatch(/^20.*Z$/);
        await expect
          .poll(async () => (await project()).status.lastHandledRequestedAt)
          .toBe(metadata.annotations[REQUESTED_AT]);
        expect((await call(`/resource/links?${query}`)).items).toMatchObject([
          { title: 'Open in Octopus', url: status.url },
        ]);
      }),
  );
});
