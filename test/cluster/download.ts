import { createHash } from 'node:crypto';
import { chmod, rm, writeFile } from 'node:fs/promises';
import { join, posix } from 'node:path';
import { run } from './process.js';
import { versions } from './versions.js';

export const officialSites = {
  kubernetes: 'https://dl.k8s.io/release',
  etcd: 'https://github.com/etcd-io/etcd/releases/download',
  helm: 'https://get.helm.sh',
};
export type Sites = typeof officialSites;

interface Release {
  url: string;
  sums: string;
  /** The binary's path inside the archive, when the release is one. */
  member?: string;
}

function releases(sites: Sites): Release[] {
  const arch = process.arch === 'x64' ? 'amd64' : process.arch;
  const kubernetes = `${sites.kubernetes}/${versions.kubernetes}/bin/linux/${arch}`;
  const etcd = `etcd-${versions.etcd}-linux-${arch}`;
  const helm = `${sites.helm}/helm-${versions.helm}-linux-${arch}.tar.gz`;
  return [
    ...['kube-apiserver', 'kube-controller-manager', 'kubectl'].map((name) => ({
      url: `${kubernetes}/${name}`,
      sums: `${kubernetes}/${name}.sha256`,
    })),
    {
      url: `${sites.etcd}/${versions.etcd}/${etcd}.tar.gz`,
      sums: `${sites.etcd}/${versions.etcd}/SHA256SUMS`,
      member: `${etcd}/etcd`,
    },
    { url: helm, sums: `${helm}.sha256sum`, member: `linux-${arch}/helm` },
  ];
}

/** A source of binaries cannot serve this machine. A wrong sum is no such case: it stops everything. */
export class Unavailable extends Error {}

async function get(url: string): Promise<Buffer> {
  const response = await fetch(url).catch((cause) => {
    throw new Unavailable(`Cannot reach ${url}.`, { cause });
  });
  if (!response.ok) throw new Unavailable(`${url} answered ${response.status}.`);
  return Buffer.from(await response.arrayBuffer());
}

/** A file of sums holds either one bare sum, or a sum and a file name on each line. */
function publishedSum(sums: string, file: string): string | undefined {
  const lines = sums.trim().split('\n');
  return lines.map((line) => line.trim().split(/\s+\*?/)).find(([, name = file]) => name === file)?.[0];
}

/** Downloads the official releases into `dir`. Nothing is written before it has matched its published SHA-256 sum. */
export async function downloadReleases(dir: string, sites: Sites, log: (line: string) => void) {
  for (const { url, sums, member } of releases(sites)) {
    log(`  ${url}`);
    const file = posix.basename(url);
    const expected = publishedSum((await get(sums)).toString(), file);
    const bytes = await get(url);
    const actual = createHash('sha256').update(bytes).digest('hex');
    if (actual !== expected) {
      throw new Error(`${url} has the SHA-256 sum ${actual}, but ${sums} gives ${expected ?? 'none for it'}.`);
    }
    await writeFile(join(dir, file), bytes);
    if (member) {
      await run('tar', ['-xzf', file, '--no-same-owner', '--strip-components=1', member], { cwd: dir });
      await rm(join(dir, file));
    }
    await chmod(join(dir, posix.basename(member ?? file)), 0o755);
  }
}
