/** Argo CD as processes: Redis, the repository server, the application controller and the API server. */
import { mkdirSync, writeFileSync } from 'node:fs';
import { networkInterfaces } from 'node:os';
import { delimiter, join } from 'node:path';
import { awaitCrds } from '../../cluster/chart.js';
import { freePorts } from '../../cluster/process.js';
import { documentsOf, type Site } from './site.js';

export const NAMESPACE = 'argocd';

/** Its binary does not carry its CRDs, and it needs none of their validation. */
const crd = (kind: string) => ({
  apiVersion: 'apiextensions.k8s.io/v1',
  kind: 'CustomResourceDefinition',
  metadata: { name: `${kind.toLowerCase()}s.argoproj.io` },
  spec: {
    group: 'argoproj.io',
    scope: 'Namespaced',
    names: { kind, plural: `${kind.toLowerCase()}s` },
    versions: [
      {
        name: 'v1alpha1',
        served: true,
        storage: true,
        schema: { openAPIV3Schema: { type: 'object', 'x-kubernetes-preserve-unknown-fields': true } },
      },
    ],
  },
});

async function install({ cluster, apply }: Site) {
  await cluster.kubectl(['create', 'namespace', NAMESPACE]);
  await apply(['Application', 'AppProject', 'ApplicationSet'].map(crd));
  await awaitCrds(cluster);
  const labels = { 'app.kubernetes.io/part-of': 'argocd' };
  const [{ data }] = documentsOf('argocd/argocd-cm.yaml');
  const anything = {
    sourceRepos: ['*'],
    destinations: [{ server: '*', namespace: '*' }],
    clusterResourceWhitelist: [{ group: '*', kind: '*' }],
  };
  const objects = [
    { apiVersion: 'v1', kind: 'ConfigMap', metadata: { name: 'argocd-cm', labels }, data },
    {
      apiVersion: 'v1',
      kind: 'Secret',
      metadata: { name: 'argocd-secret', labels },
      stringData: { 'server.secretkey': 'test' },
    },
    { apiVersion: 'argoproj.io/v1alpha1', kind: 'AppProject', metadata: { name: 'default' }, spec: anything },
  ];
  await apply(objects, '--namespace', NAMESPACE);
}

/** Gives the address of its API, which asks for no credentials. */
export async function startArgo(site: Site, binary: string): Promise<string> {
  if (
    Object.values(networkInterfaces())
      .flat()
      .some((each) => !each?.internal)
  )
    throw new Error(
      'Argo CD listens on every address. Run it by "make test-gitops", which gives it a network of its own',
    );
  const { cluster, daemon } = site;
  await install(site);
  const home = join(cluster.dir, 'argocd');
  mkdirSync(home);
  // kubectl has Kustomize inside.
  const kustomize = '#!/bin/sh\n[ "$1" = version ] && exec echo v5.7.1\nshift\nexec kubectl kustomize "$@"\n';
  writeFileSync(join(home, 'kustomize'), kustomize, { mode: 0o755 });
  // Its image has this, to check signatures. Saying nothing means that a commit has none.
  writeFileSync(join(home, 'git-verify-wrapper.sh'), '#!/bin/sh\n', { mode: 0o755 });
  const config = JSON.parse(await cluster.kubectl(['config', 'view', '--raw', '--output', 'json']));
  config.contexts[0].context.namespace = NAMESPACE;
  writeFileSync(join(home, 'kubeconfig'), JSON.stringify(config), { mode: 0o600 });

  const [redis, repo, api, ...metrics] = await freePorts(6);
  daemon('redis', 'redis-server', ['--bind', '127.0.0.1', '--port', `${redis}`, '--save', '', '--dir', home]);
  const start = (name: string, metricsPort: number, flags: string[]) =>
    daemon(name, binary, [`--redis=127.0.0.1:${redis}`, `--metrics-port=${metricsPort}`, ...flags], {
      ...{ HOME: home, TMPDIR: home, KUBECONFIG: join(home, 'kubeconfig'), PATH: home + delimiter + cluster.env.PATH },
      ...{ ARGOCD_BINARY_NAME: name, ARGOCD_FAKE_IN_CLUSTER: 'true', ARGOCD_GPG_ENABLED: 'false' },
      ...{ ARGOCD_SSH_DATA_PATH: home, ARGOCD_TLS_DATA_PATH: home, ARGOCD_PLUGINSOCKFILEPATH: home },
    });
  const answers = (port: number) => () =>
    fetch(`http://127.0.0.1:${port}/healthz`).then(
      ({ ok }) => ok,
      () => false,
    );
  const client = [`--repo-server=127.0.0.1:${repo}`, '--repo-server-plaintext'];

  await start('argocd-repo-server', metrics[0], [
    '--address=127.0.0.1',
    `--port=${repo}`,
    '--disable-tls',
    '--client-ca-path=',
  ]).waitFor(answers(metrics[0]));
  await start('argocd-application-controller', metrics[1], client).waitFor(answers(metrics[1]));
  await start('argocd-server', metrics[2], [
    ...client,
    '--address=127.0.0.1',
    `--port=${api}`,
    '--insecure',
    '--disable-auth',
  ]).waitFor(answers(api));
  return `http://127.0.0.1:${api}/api/v1`;
}
