import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterEach, beforeEach, describe, expect, it } from 'vitest';
import { binaryNames, findBinaries } from './binaries.js';
import { run } from './process.js';
import { versions } from './versions.js';

const arch = process.arch === 'x64' ? 'amd64' : process.arch;
const kubernetes = `/kubernetes/${versions.kubernetes}/bin/linux/${arch}`;
const etcd = `etcd-${versions.etcd}-linux-${arch}`;
const helm = `helm-${versions.helm}-linux-${arch}.tar.gz`;
const sha256 = (bytes) => createHash('sha256').update(bytes).digest('hex');
const program = (name) => `#!/bin/sh\necho ${name}\n`;

let dir, server, files, requests, options;

async function archive(member, content) {
  mkdirSync(join(dir, dirname(member)));
  writeFileSync(join(dir, member), content);
  await run('tar', ['-czf', 'archive.tar.gz', member], { cwd: dir });
  return readFileSync(join(dir, 'archive.tar.gz'));
}

/** Lays files out as the three release sites do. */
async function publish() {
  const site = new Map();
  for (const name of ['kube-apiserver', 'kube-controller-manager', 'kubectl']) {
    site.set(`${kubernetes}/${name}`, program(name)).set(`${kubernetes}/${name}.sha256`, sha256(program(name)));
  }
  const etcdArchive = await archive(`${etcd}/etcd`, program('etcd'));
  site.set(`/etcd/${versions.etcd}/${etcd}.tar.gz`, etcdArchive);
  site.set(`/etcd/${versions.etcd}/SHA256SUMS`, `${sha256('')}  other.zip\n${sha256(etcdArchive)}  ${etcd}.tar.gz\n`);
  const helmArchive = await archive(`linux-${arch}/helm`, program('helm'));
  return site.set(`/helm/${helm}`, helmArchive).set(`/helm/${helm}.sha256sum`, `${sha256(helmArchive)}  ${helm}\n`);
}

beforeEach(async () => {
  dir = mkdtempSync(join(tmpdir(), 'binaries-'));
  files = await publish();
  requests = 0;
  server = createServer((request, response) => {
    requests++;
    response.writeHead(files.has(request.url) ? 200 : 404).end(files.get(request.url));
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const origin = `http://127.0.0.1:${server.address().port}`;
  mkdirSync(join(dir, 'path'));
  options = {
    env: { PATH: join(dir, 'path'), XDG_CACHE_HOME: join(dir, 'cache') },
    platform: 'linux',
    sites: { kubernetes: `${origin}/kubernetes`, etcd: `${origin}/etcd`, helm: `${origin}/helm` },
    log: () => {},
  };
});

afterEach(() => {
  server.close();
  rmSync(dir, { recursive: true });
});

const cached = () => readdirSync(join(dir, 'cache/octopus-operator'));

describe('with neither micromamba nor Go', () => {
  it('downloads every binary once', async () => {
    const found = await findBinaries(options);
    expect(readdirSync(found).sort()).toEqual(binaryNames.toSorted());
    for (const name of binaryNames) expect(await run(join(found, name), [])).toBe(`${name}\n`);

    requests = 0;
    expect(await findBinaries(options)).toBe(found);
    expect(requests).toBe(0);
  });

  it.each([`${kubernetes}/kubectl`, `/etcd/${versions.etcd}/${etcd}.tar.gz`, `/helm/${helm}`])(
    'keeps nothing when %s does not match its sum',
    async (path) => {
      files.set(path, 'something else');
      await expect(findBinaries(options)).rejects.toThrow(`${path} has the SHA-256 sum ${sha256('something else')}`);
      expect(cached()).toEqual([]);
    },
  );

  it('says what to do when a release is missing', async () => {
    files.delete(`/helm/${helm}`);
    await expect(findBinaries(options)).rejects.toThrow(
      /answered 404[^]*Install micromamba or Go, or set CONTROL_PLANE_BIN/,
    );
  });

  it('says so where there are no official servers', async () => {
    await expect(findBinaries({ ...options, platform: 'darwin' })).rejects.toThrow(/for Linux only/);
  });
});

const install = (name, script) => writeFileSync(join(dir, 'path', name), `#!/bin/sh\n${script}\n`, { mode: 0o755 });
const FAILING_GO = '[ "$1" = list ] && exit 0\necho "no space left on device" >&2\nexit 1';
const MICROMAMBA = `[ "$1" = --version ] && exit 0
while [ "$1" != --prefix ]; do shift; done
/bin/mkdir -p "$2/bin"
for name in ${binaryNames.join(' ')}; do echo conda-forge > "$2/bin/$name"; done`;
const etcdIn = (folder) => readFileSync(join(folder, 'etcd'), 'utf8');
const from = (source) => ({ ...options, env: { ...options.env, CONTROL_PLANE_FROM: source } });

describe('with micromamba and Go', () => {
  beforeEach(() => {
    install('micromamba', MICROMAMBA);
    install('go', FAILING_GO);
  });

  it('prefers the official releases', async () => {
    expect(etcdIn(await findBinaries(options))).toBe(program('etcd'));
  });

  it("takes conda-forge's where those cannot be had, and does not ask again", async () => {
    files.clear();
    const found = await findBinaries(options);
    expect(readdirSync(found).sort()).toEqual(binaryNames.toSorted());
    expect(etcdIn(found)).toBe('conda-forge\n');
    requests = 0;
    expect(await findBinaries(options)).toBe(found);
    expect(requests).toBe(0);
  });

  it('stops at a wrong sum', async () => {
    files.set(`/helm/${helm}`, 'something else');
    await expect(findBinaries(options)).rejects.toThrow('has the SHA-256 sum');
  });

  it('builds as the last resort, and quotes Go when that fails', async () => {
    files.clear();
    install('micromamba', '[ "$1" = --version ]');
    await expect(findBinaries(options)).rejects.toThrow(/go build failed[^]*no space left on device/);
    expect(cached()).toEqual([]);
  });

  it('uses only the source that is asked for', async () => {
    expect(etcdIn(await findBinaries(from('conda-forge')))).toBe('conda-forge\n');
    await expect(findBinaries(from('go'))).rejects.toThrow('go build failed');
    expect(requests).toBe(0);
    await expect(findBinaries(from('apt'))).rejects.toThrow('must be one of releases, conda-forge, go');
  });
});

it('takes the folder that the user names, and says what it lacks', async () => {
  const named = { ...options, env: { ...options.env, CONTROL_PLANE_BIN: dir } };
  for (const name of binaryNames.filter((name) => name !== 'helm')) symlinkSync(process.execPath, join(dir, name));
  await expect(findBinaries(named)).rejects.toThrow(`${dir}, which lacks helm.`);
  symlinkSync(process.execPath, join(dir, 'helm'));
  expect(await findBinaries(named)).toBe(dir);
  expect(requests).toBe(0);
});
