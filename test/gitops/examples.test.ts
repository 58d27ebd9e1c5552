import { existsSync, readFileSync } from 'node:fs';
import { cp, mkdtemp, readFile, rm, symlink, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { Ajv } from 'ajv';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { parse, parseAllDocuments } from 'yaml';
import { bundleCli } from '../../scripts/bundle.js';
import { folderWith, server } from '../cli/support.js';
import { chartDir } from '../cluster/chart.js';
import { run } from '../cluster/process.js';
import { project, variableSet } from '../support/manifests.js';
import { customizations, example } from './judges.js';

describe('the Argo CD and Flux examples', () => {
  it('give the same health check as a patch and as Helm values', () => {
    expect(parse(example('argocd/helm-values.yaml')).configs.cm['resource.customizations']).toBe(customizations);
  });

  it('install this version of the chart, with values that it takes', async () => {
    const read = async (name) => parse(await readFile(join(chartDir, name), 'utf8'));
    const specs = (path) => parseAllDocuments(example(path)).map((document) => document.toJS().spec);
    const [{ source }] = specs('argocd/applications.yaml');
    const [repository, release] = specs('flux/operator.yaml');
    const { version } = await read('Chart.yaml');
    expect([source.targetRevision, repository.ref.tag]).toEqual([version, version]);
    const isValid = new Ajv({ strict: false }).compile(await read('values.schema.json'));
    for (const values of [source.helm.valuesObject, release.values]) {
      expect(isValid({ ...(await read('values.yaml')), ...values }) || isValid.errors).toBe(true);
    }
  });
});

/** Stands in for GitHub's command. It lists the comments in COMMENTS, and prints a write with its body. */
const GH = `#!/bin/sh
if [ "$2" = --paginate ]; then [ "$COMMENTS" = "[]" ] || printf %s "$COMMENTS" | jq "$5"; exit; fi
echo "$3 $4"
cat "\${6#body=@}"
`;

describe('the GitHub Action', () => {
  const workflow = parse(example('github/octopus-diff.yaml'));
  const { inputs, runs } = parse(readFileSync('action.yml', 'utf8'));
  const { steps } = runs;
  const given = workflow.jobs.octopus.steps[0].with;
  let bin;

  beforeAll(async () => {
    bin = await mkdtemp(join(tmpdir(), 'workflow-'));
    await symlink(await bundleCli(join(bin, 'dist')), join(bin, 'octopus-operator'));
    await writeFile(join(bin, 'gh'), GH, { mode: 0o755 });
  });
  afterAll(() => rm(bin, { recursive: true, force: true }));

  /** Runs the steps' scripts on a checkout whose last commit replaces the manifests `before`, which Octopus holds. */
  async function pullRequest(after, { before = [], comments = [], ...settings }: any = {}) {
    const { octopus, apply } = await server();
    if (before.length > 0) await apply(before, '--namespace', 'octopus', '--installation', 'production');
    octopus.resetRequests();
    const cwd = folderWith({ 'README.md': 'Octopus' });
    const git = (...args) =>
      run('git', ['-c', 'user.name=test', '-c', 'user.email=test@example.com', ...args], { cwd });
    await git('init');
    for (const manifests of [before, after]) {
      await rm(join(cwd, 'octopus'), { recursive: true, force: true });
      if (manifests.length > 0)
        await cp(folderWith({ 'shop.yaml': manifests }), join(cwd, 'octopus'), { recursive: true });
      await git('add', '--all');
      await git('commit', '--no-gpg-sign', '--message', 'Edit');
    }
    const env = {
      ...{ PATH: `${bin}${delimiter}${process.env.PATH}`, RUNNER_TEMP: folderWith() },
      ...{ GITHUB_STEP_SUMMARY: join(cwd, 'summary.md'), GITHUB_REPOSITORY: 'owner/config' },
      COMMENTS: JSON.stringify(comments),
    };
    const values = { ...given, url: octopus.url, 'api-key': octopus.apiKey, ...settings };
    const valueOf = (_all, name) =>
      name === 'github.event.pull_request.number' ? '7' : (values[name.replace('inputs.', '')] ?? '');
    function step(name) {
      const { run: script, env: own } = steps.find((each) => each.name === name);
      const filled = Object.entries<string>(own).map(([key, text]) => [key, text.replace(/\$\{\{ (\S+) }}/g, valueOf)]);
      return run('bash', ['-e', '-c', script], { cwd, env: { ...env, ...Object.fromEntries(filled) } });
    }
    const annotations = await step('Lint').then(
      () => undefined,
      ({ stdout }) => stdout,
    );
    const passed = await step('Compare').then(
      () => true,
      () => false,
    );
    const [request, ...lines] = (await step('Comment')).split('\n');
    expect(octopus.writes()).toEqual([]);
    return { annotations, passed, request, comment: lines.join('\n'), cwd };
  }

  const shop = (description) => [project('shop', { description })];

  it('fails on a mistake, with an annotation at its line', async () => {
    const { annotations } = await pullRequest([
      project('shop'),
      variableSet('shop', [{ name: 'A', value: '#{if B}' }]),
    ]);
    expect(annotations).toMatch(/^::error file=octopus\/shop.yaml,line=\d+/m);
  });

  it('shows what a removed folder deletes', async () => {
    const { passed, comment } = await pullRequest([], { before: [project('shop', { deletionPolicy: 'Delete' })] });
    expect(passed).toBe(true);
    expect(comment).toMatch(/^### Octopus: 1 to DELETE[^]*- OctopusProject shop: project "shop"/);
  });

  it("edits its own comment, and not another workflow's or a person's", async ({ skip }) => {
    skip(!(await run('jq', ['--version']).catch(() => '')), 'needs jq, which gh has inside');
    const first = await pullRequest(shop('Any'));
    expect(first.request).toBe('POST repos/owner/config/issues/7/comments');
    const comments = [
      { id: 1, user: { login: 'someone' }, body: first.comment },
      { id: 2, user: { login: 'github-actions[bot]' }, body: first.comment },
      { id: 3, user: { login: 'github-actions[bot]' }, body: 'Coverage: 90%' },
    ];
    expect((await pullRequest(shop('Any'), { comments })).request).toBe('PATCH repos/owner/config/issues/comments/2');
  });

  it('puts no expression in a script, and keeps the key from forks', () => {
    expect(Object.keys(workflow.on)).toEqual(['pull_request']);
    expect(steps.filter((step) => step.run?.includes('${{'))).toEqual([]);
    const withSecrets = steps.filter((step) => JSON.stringify(step).includes('inputs.api-key }}'));
    expect(withSecrets.map((step) => step.if)).toEqual([
      expect.stringContaining("github.event_name == 'pull_request' && inputs.api-key != ''"),
    ]);
    expect(Object.keys(inputs)).toEqual(expect.arrayContaining(Object.keys(given)));
  });

  it("passes on differences, and posts a manifest's text as text", async () => {
    const { annotations, passed, comment, cwd } = await pullRequest(shop('Runs $(touch made) first'));
    expect(annotations).toBeUndefined();
    expect(passed).toBe(true);
    expect(comment).toContain('$(touch made)');
    expect(existsSync(join(cwd, 'made'))).toBe(false);
  });

  it('links to the summary when the diff is too long for a comment', async () => {
    const { comment, cwd } = await pullRequest(shop('A line of the description.\n'.repeat(3000)));
    expect(comment).toMatch(/^### Octopus: .*\n\nToo long for a comment/);
    expect((await readFile(join(cwd, 'summary.md'))).length).toBeGreaterThan(65_000);
  });

  it('fails, and says so in the comment, when Octopus refuses the key', async () => {
    const { passed, comment } = await pullRequest(shop('Any'), { 'api-key': 'API-REVOKED' });
    expect(passed).toBe(false);
    expect(comment).toMatch(/failed/);
  });
});
