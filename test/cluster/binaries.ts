import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, rename, rm } from 'node:fs/promises';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { condaFolder, hasMicromamba, installFromConda } from './conda.js';
import { downloadReleases, officialSites, Unavailable, type Sites } from './download.js';
import { buildWithGo, canBuild } from './go-build.js';
import { versions } from './versions.js';

export const binaryNames = ['etcd', 'kube-apiserver', 'kube-controller-manager', 'kubectl', 'helm'];

interface Options {
  env?: NodeJS.ProcessEnv;
  platform?: NodeJS.Platform;
  sites?: Sites;
  log?: (line: string) => void;
}

interface Source {
  name: string;
  /** Its folder in the cache. */
  folder: string;
  /** Throws `Unavailable` where the next source should be tried. */
  fill(dir: string): Promise<void>;
}

const missingFrom = (dir: string) => binaryNames.filter((name) => !existsSync(join(dir, name)));

/**
 * The folder that holds the control plane's binaries: the one CONTROL_PLANE_BIN names, else the user's cache. That is
 * filled on first use from the first source that works, or from the one that CONTROL_PLANE_FROM names.
 */
export async function findBinaries(options: Options = {}): Promise<string> {
  const { env = process.env } = options;
  if (env.CONTROL_PLANE_BIN) {
    const named = resolve(env.CONTROL_PLANE_BIN);
    const missing = missingFrom(named).join(', ');
    if (missing) throw new Error(`CONTROL_PLANE_BIN names ${named}, which lacks ${missing}. Add them, or unset it.`);
    return named;
  }

  const all = sources(options);
  const wanted = all.filter(({ name }) => name === (env.CONTROL_PLANE_FROM || name));
  if (wanted.length === 0)
    throw new Error(`CONTROL_PLANE_FROM must be one of ${all.map(({ name }) => name).join(', ')}.`);
  const root = join(env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'octopus-operator');
  const cached = wanted.map(({ folder }) => join(root, folder)).find((dir) => missingFrom(dir).length === 0);
  if (cached) return cached;

  const reasons: string[] = [];
  for (const source of wanted) {
    try {
      return await fillCache(root, source);
    } catch (error) {
      if (!(error instanceof Unavailable)) throw error;
      reasons.push(`  ${source.name}: ${error.message}`);
    }
  }
  const advice = `Install micromamba or Go, or set CONTROL_PLANE_BIN to a folder that holds ${binaryNames.join(', ')}.`;
  throw new Error(['Cannot get a Kubernetes control plane.', ...reasons, advice].join('\n'));
}

/** Staged and then renamed, so that an interrupted or concurrent run never shows anyone half a binary. */
async function fillCache(root: string, { folder, fill }: Source): Promise<string> {
  const cache = join(root, folder);
  await mkdir(root, { recursive: true });
  const staging = await mkdtemp(join(root, 'staging-'));
  try {
    await fill(staging);
    await mkdir(cache, { recursive: true });
    for (const name of binaryNames) await rename(join(staging, name), join(cache, name));
  } finally {
    await rm(staging, { recursive: true, force: true });
  }
  return cache;
}

/** The quickest first. */
function sources(options: Options): Source[] {
  const { env = process.env, platform = process.platform, sites = officialSites, log = console.error } = options;
  const what = `Kubernetes ${versions.kubernetes}, etcd ${versions.etcd} and Helm ${versions.helm}`;
  const folder = Object.entries(versions).flat().join('-');
  return [
    {
      name: 'releases',
      folder,
      async fill(dir) {
        if (platform !== 'linux') throw new Unavailable('Kubernetes publishes its servers for Linux only.');
        log(`Downloading ${what}. This happens once.`);
        await downloadReleases(dir, sites, log);
      },
    },
    {
      name: 'conda-forge',
      folder: condaFolder,
      async fill(dir) {
        if (!(await hasMicromamba(env))) throw new Unavailable('micromamba is not installed.');
        log("Installing conda-forge's Kubernetes, etcd and Helm with micromamba. This happens once.");
        await installFromConda(dir, binaryNames, env).catch((cause) => {
          throw new Unavailable(cause.message);
        });
      },
    },
    {
      name: 'go',
      folder,
      async fill(dir) {
        if (!(await canBuild(env))) throw new Unavailable('Go is not installed, or too old.');
        log(`Building ${what} with Go. This happens once, and takes about ten minutes on two cores.`);
        await buildWithGo(dir, env, log);
      },
    },
  ];
}
