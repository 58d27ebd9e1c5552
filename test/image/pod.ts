/** What a kubelet gives a container of the chart's. */
import { chmodSync, mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { operatorNamespace } from '../cluster/chart.js';
import { TOKEN_FOLDER, type ContainerOptions } from './image.js';

/**
 * @param container From the pod's spec.
 * @param kubeconfig Of the pod's ServiceAccount. Its token is mounted, from a new folder under `dir`.
 */
export function asInPod(container, kubeconfig: string, dir: string): Required<Omit<ContainerOptions, 'nodeFlags'>> {
  const { clusters, users } = JSON.parse(readFileSync(kubeconfig, 'utf8'));
  const { server, 'certificate-authority-data': authority } = clusters[0].cluster;
  const folder = mkdtempSync(join(dir, 'token-'));
  chmodSync(folder, 0o755);
  const files = { token: users[0].user.token, 'ca.crt': atob(authority), namespace: operatorNamespace };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text, { mode: 0o644 });

  const { hostname, port } = new URL(server);
  return {
    // The container shares this machine's network.
    args: container.args.map((arg) => arg.replace('=0.0.0.0', '=127.0.0.1')),
    env: { KUBERNETES_SERVICE_HOST: hostname, KUBERNETES_SERVICE_PORT: port, POD_NAMESPACE: operatorNamespace },
    mounts: { [TOKEN_FOLDER]: folder },
    memoryBytes: Number(/^(\d+)Mi$/.exec(container.resources.limits.memory)![1]) * 2 ** 20,
  };
}
