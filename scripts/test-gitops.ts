// Usage: make test-gitops [ARGS=flux]
// Runs the examples under Flux's controllers, which it builds, and under Argo CD if ARGOCD_BIN names its binary.
import { spawnSync } from 'node:child_process';
import { findBinaries } from '../test/cluster/binaries.js';
import { findFlux } from '../test/gitops/controllers/flux-build.js';

// What needs the network is done first.
const env = { ...process.env, CONTROL_PLANE_BIN: await findBinaries(), FLUX_DIR: await findFlux() };

const vitest = [
  'node_modules/.bin/vitest',
  'run',
  '--config',
  'test/gitops/controllers/vitest.config.js',
  ...process.argv.slice(2),
];
// Argo CD's controller serves its metrics on every address, so it gets a network that has only loopback.
const isolated = ['unshare', '--net', '--map-root-user', 'sh', '-c', 'ip link set lo up && exec "$@"', 'sh'];
if (!process.env.ARGOCD_BIN)
  console.warn('Argo CD is skipped. To run it, set ARGOCD_BIN and put redis-server on PATH.');
const [command, ...args] = process.env.ARGOCD_BIN ? [...isolated, ...vitest] : vitest;
const { status, error } = spawnSync(command!, args, { env, stdio: 'inherit' });
if (error) console.error(`Cannot run ${command}: ${error.message}`);
process.exitCode = status ?? 1;
