/** A cluster, an Octopus, and a Git repository that holds the shipped examples. */
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseAllDocuments, stringify } from 'yaml';
import { bundleCli } from '../../../scripts/bundle.js';
import { chartDir } from '../../cluster/chart.js';
import { startControlPlane } from '../../cluster/control-plane.js';
import { startOperator } from '../../cluster/operator.js';
import { run, startDaemon } from '../../cluster/process.js';
import { connectionTo } from '../../e2e/harness.js';
import { startSimulator } from '../../simulator/index.js';
import { example } from '../judges.js';
import { serveRepository } from './git-server.js';

const EXAMPLES = ['shop-environments.yaml', 'shop-project.yaml', 'shop-variables.yaml', 'per-customer'];

export type Site = Awaited<ReturnType<typeof openSite>>;

export const documentsOf = (path: string): any[] => parseAllDocuments(example(path)).map((each) => each.toJS());

export async function openSite() {
  const [cluster, octopus] = [await startControlPlane(), await startSimulator()];
  const repository = await serveRepository(cluster.dir);
  const stops: (() => unknown)[] = [cluster.stop, octopus.close, repository.stop];
  const cli = await bundleCli(join(cluster.dir, 'dist'));

  const file = (path: string) => join(repository.dir, 'octopus', path);
  cpSync(chartDir, join(repository.dir, 'chart'), { recursive: true });

  const apply = (items: object[], ...flags: string[]) =>
    cluster.kubectl(['apply', '--server-side', '--filename', '-', ...flags], {
      input: JSON.stringify({ apiVersion: 'v1', kind: 'List', items }),
    });

  return {
    cluster,
    octopus,
    repository,
    file,
    apply,
    addExamples() {
      for (const path of EXAMPLES) cpSync(join('examples', path), file(path), { recursive: true });
      writeFileSync(file('kustomization.yaml'), stringify({ resources: EXAMPLES }));
    },
    edit: (path: string, change: (text: string) => string) =>
      writeFileSync(file(path), change(readFileSync(file(path), 'utf8'))),
    get: async (namespace: string, ...args: string[]) =>
      JSON.parse(await cluster.kubectl(['get', '--namespace', namespace, '--output', 'json', ...args])),
    plugin: (...args: string[]) =>
      run(join(cli, '../kubectl-octopus.js'), [...args, '-n', 'octopus'], { env: cluster.env }),
    daemon(name: string, command: string, args: string[], env = {}) {
      const daemon = startDaemon(command, args, join(cluster.dir, `${name}.log`), { ...cluster.env, ...env });
      stops.push(daemon.stop);
      return daemon;
    },
    /** There is no kubelet, so the operator is a process. Its connection is not in Git. */
    async startOperator(kubeconfig: string) {
      await cluster.kubectl(['create', 'namespace', 'octopus']);
      await apply(connectionTo(octopus), '--namespace', 'octopus');
      const operator = startOperator({
        cli,
        kubeconfig,
        flags: ['--installation', 'production', '--no-leader-elect', '--feed-interval', '500ms'],
      });
      stops.push(() => operator.stop('SIGKILL'));
    },
    async close() {
      for (const stop of stops.toReversed()) await stop();
    },
  };
}
