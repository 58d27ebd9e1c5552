import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe } from 'vitest';
import { SUSPENDED } from '../../../src/api/meta.js';
import { installChart } from '../../cluster/chart.js';
import { freePorts } from '../../cluster/process.js';
import { scenario, type Tool } from './scenario.js';
import { documentsOf, openSite, type Site } from './site.js';

const NAMESPACE = 'flux-system';
const flux = process.env.FLUX_DIR!;

async function startControllers({ cluster, daemon }: Site) {
  await cluster.kubectl(['create', 'namespace', NAMESPACE]);
  const [storage, ...health] = (await freePorts(3)).map((port) => `127.0.0.1:${port}`);
  const artifacts = join(cluster.dir, 'artifacts');
  mkdirSync(artifacts);
  const flags = {
    'source-controller': [`--storage-path=${artifacts}`, `--storage-addr=${storage}`, `--storage-adv-addr=${storage}`],
    'kustomize-controller': [],
  };
  for (const [index, [name, own]] of Object.entries(flags).entries()) {
    const args = ['--metrics-addr=0', `--health-addr=${health[index]}`, ...own];
    const isUp = () =>
      fetch(`http://${health[index]}/readyz`).then(
        ({ ok }) => ok,
        () => false,
      );
    await daemon(name, join(flux, name), args, { RUNTIME_NAMESPACE: NAMESPACE }).waitFor(isUp);
  }
}

function toolOn({ cluster: { kubectl }, repository, apply, get }: Site): Tool {
  // As the manual has it.
  const annotate = (change) => () =>
    kubectl([
      'annotate',
      '--namespace',
      'octopus',
      'octopusproject/example-shop',
      '--field-manager',
      'octopus-cli',
      change,
    ]);
  return {
    start() {
      const [source, kustomization] = documentsOf('flux/configuration.yaml');
      source.spec.url = repository.url;
      kustomization.spec.postBuild = { substitute: { cluster: 'production' } };
      return apply([source, kustomization]);
    },
    refresh: () =>
      kubectl([
        'annotate',
        '--overwrite',
        '--namespace',
        NAMESPACE,
        'gitrepository/octopus-config',
        `reconcile.fluxcd.io/requestedAt=${Date.now()}`,
      ]),
    async verdict(commit) {
      const { status = {} } = await get(NAMESPACE, 'kustomization', 'octopus');
      const [ready, healthy] = ['Ready', 'Healthy'].map((name) => status.conditions?.find(({ type }) => type === name));
      if (ready?.status === 'True' && status.lastAppliedRevision?.endsWith(commit)) return 'ready';
      if (healthy?.status === 'Unknown' && healthy.message.includes(commit)) return 'waiting';
      const hasFailed = ready?.reason === 'HealthCheckFailed' && status.lastAttemptedRevision?.endsWith(commit);
      return `${hasFailed ? 'failed' : 'not applied'}: ${ready?.message}`;
    },
    pauses: [[annotate(`${SUSPENDED}=hot fix`), annotate(`${SUSPENDED}-`)]],
    remove: () => kubectl(['delete', '--namespace', NAMESPACE, 'kustomization/octopus']),
  };
}

describe('under Flux', () => {
  let site: Site;
  beforeAll(async () => {
    site = await openSite();
    await site.cluster.kubectl(['apply', '--server-side', '--filename', join(flux, 'crds.yaml')]);
    await site.startOperator(await installChart(site.cluster));
    await startControllers(site);
  });
  afterAll(() => site?.close());

  scenario(() => ({ site, tool: toolOn(site) }));
});
