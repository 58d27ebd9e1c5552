// Usage: tsx scripts/package-release.ts IMAGE_REPOSITORY FOLDER
// Writes a release's files into FOLDER. Needs helm on the path.
import { createHash } from 'node:crypto';
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parse, parseDocument, stringify } from 'yaml';
import { run } from '../test/cluster/process.js';

const [repository, folder] = process.argv.slice(2);
if (!repository || !folder) throw new Error('Usage: tsx scripts/package-release.ts IMAGE_REPOSITORY FOLDER');
const { name, version } = JSON.parse(readFileSync('package.json', 'utf8'));
const crds = readdirSync('crds').map((file) => readFileSync(join('crds', file), 'utf8'));
const { GITHUB_SERVER_URL: github, GITHUB_REPOSITORY: project } = process.env;
const home = github && project && `${github}/${project}`;

/** Adds what only a release knows: its kinds, its image, and in GitHub Actions its repository. */
function describeForArtifactHub(file: string) {
  const chart = parseDocument(readFileSync(file, 'utf8'));
  const annotate = (key: string, value: object) =>
    chart.setIn(['annotations', `artifacthub.io/${key}`], stringify(value));
  const kinds = crds.map((text) => {
    const { metadata, spec } = parse(text);
    const [{ name: version, schema }] = spec.versions;
    const { description } = schema.openAPIV3Schema.properties.spec;
    return { kind: spec.names.kind, version, name: metadata.name, displayName: spec.names.kind, description };
  });
  annotate('crds', kinds);
  annotate('images', [{ name, image: `${repository}:${version}` }]);
  if (home) {
    chart.set('home', home);
    chart.set('sources', [home]);
    annotate('links', [{ name: 'support', url: `${home}/issues` }]);
  }
  writeFileSync(file, chart.toString());
}

/** Packages a copy of the chart that names the published image. */
async function packageChart(out: string) {
  const chart = mkdtempSync(join(tmpdir(), 'chart-'));
  try {
    cpSync(join('helm', name), chart, { recursive: true });
    const values = parseDocument(readFileSync(join(chart, 'values.yaml'), 'utf8'));
    values.setIn(['image', 'repository'], repository);
    writeFileSync(join(chart, 'values.yaml'), values.toString({ flowCollectionPadding: false }));
    describeForArtifactHub(join(chart, 'Chart.yaml'));
    await run('helm', ['package', chart, '--version', version, '--app-version', version, '--destination', out]);
    // npm gives its package the same name.
    renameSync(join(out, `${name}-${version}.tgz`), join(out, `${name}-chart-${version}.tgz`));
  } finally {
    rmSync(chart, { recursive: true });
  }
}

mkdirSync(folder, { recursive: true });
await packageChart(folder);
await run('npm', ['pack', '--pack-destination', folder]);
await run('tar', ['-czf', join(folder, 'schemas.tar.gz'), 'schemas']);
writeFileSync(join(folder, 'crds.yaml'), crds.join('---\n'));

const sha256 = (file: string) =>
  createHash('sha256')
    .update(readFileSync(join(folder, file)))
    .digest('hex');
const files = readdirSync(folder).filter((file) => file !== 'SHA256SUMS');
writeFileSync(join(folder, 'SHA256SUMS'), files.map((file) => `${sha256(file)}  ${file}\n`).join(''));
