/** This build's commands, on what each release stored. */
import { readFileSync } from 'node:fs';
import { describe, expect, it, onTestFinished } from 'vitest';
import { cli, documentsIn, folderWith } from '../cli/support.js';
import { manifestsPath, ORIGINS, readRecording, RELEASES, type Origin, type Release } from './recording.js';
import { API_KEY, startStoredServer, type State } from './stored-server.js';

const recordings = Object.fromEntries(RELEASES.map((release) => [release, readRecording(release)]));

/** The first release saved a process through a route that is deprecated. */
const byCurrentRoute = (write: string) =>
  write.replace(/deploymentprocesses\/deploymentprocess-(.*)/, 'projects/$1/deploymentprocesses');

/** The first release left such steps on their targets. Manifests that people wrote must now say so. */
function sayingWhere(manifests: string): string {
  const place = (action, step = action) => {
    if (step.targetTags && (action.workerPool ?? action.workerPoolVariable ?? action.container))
      action.runOnServer ??= false;
  };
  const documents = documentsIn(manifests);
  for (const step of documents.flatMap(({ spec }) => spec?.steps ?? []))
    for (const action of step.actions ?? [step]) place(action, step);
  return documents.map((document) => JSON.stringify(document)).join('\n---\n');
}

async function takeOver(state: State, origin: Origin, release: Release = 'field-set-1', amend = sayingWhere) {
  const recording = recordings[release];
  const server = await startStoredServer(state);
  onTestFinished(server.close);
  const host = { env: { OCTOPUS_URL: server.url, OCTOPUS_API_KEY: API_KEY }, stdin: JSON.stringify(recording.tls) };
  const given = manifestsPath(release, origin);
  const isAmended = release === 'field-set-1' && origin === 'written';
  const path = isAmended ? folderWith({ 'all.yaml': amend(readFileSync(given, 'utf8')) }) : given;
  return { server, run: (...args: string[]) => cli([...args, '-f', path, '-f', '-'], host) };
}

/** These have no marker and no `adopt`. The releases passed over their secrets, and so missed each rotation. */
const NEVER_ROTATED = [
  'PUT /api/Spaces-1/proxies/Proxies-1',
  'PUT /api/Spaces-1/subscriptions/Subscriptions-1',
  'PUT /api/platformhub/versioncontrol',
];

const cases = RELEASES.flatMap((release) => ORIGINS.map((origin) => [origin, release] as const));

describe.each(cases)('%s manifests that the release of %s applied', (origin, release) => {
  const { server: state, repeated } = recordings[release].applied[origin];

  it('show no difference', async () => {
    const { server, run } = await takeOver(state, origin, release);
    const { status, stdout, stderr } = await run('diff');
    expect(status, stdout + stderr).toBe(0);
    expect(server.writes()).toEqual([]);
  });

  it('are applied with no write, but for the secrets that every apply repeats', async () => {
    const { server, run } = await takeOver(state, origin, release);
    const before = server.documents();
    const { status, stdout, stderr } = await run('apply');
    expect(status, stdout + stderr).toBe(0);
    // An export holds no secrets.
    const secrets = origin === 'exported' ? [] : [...repeated.map(byCurrentRoute), ...NEVER_ROTATED];
    expect(secrets).toEqual(expect.arrayContaining(server.writes()));
    expect(server.documents()).toEqual(before);
  });
});

it('stalls where the first release left a step on its targets against its manifest, and changes nothing', async () => {
  const { server: state } = recordings['field-set-1'].applied.written;
  const { server, run } = await takeOver(state, 'written', 'field-set-1', (manifests) => manifests);
  const before = server.documents();
  const { status, stderr } = await run('apply');
  expect([status, stderr.match(/^error: .*/gm)]).toEqual([1, Array(4).fill(expect.stringContaining('runOnServer'))]);
  expect(server.documents()).toEqual(before);
});

describe('the recorded server', () => {
  const { server: state } = recordings['field-set-1'].applied.written;

  it('is written to where it differs', async () => {
    const { server, run } = await takeOver(state, 'written');
    const { Id } = server.named('Environment', 'Test');
    server.edit(`environments/${Id}`, (doc) => (doc.Description = `Their ${doc.Description}`));
    expect((await run('diff')).status).toBe(1);
    await run('apply');
    expect(server.writes()).toContainEqual(expect.stringContaining(Id));
  });

  it('takes the defaults of fields, and the built-in objects of kinds, that it was recorded without', async () => {
    const older = structuredClone(state);
    older.kinds = older.kinds.filter((kind) => kind !== 'UserRole');
    older.entries = older.entries.filter(({ kind }) => kind !== 'UserRole');
    for (const { doc } of older.entries) {
      delete doc.ExtensionSettings;
      for (const step of doc.Steps ?? []) delete step.Actions[0].ExcludedEnvironments;
    }
    const { server } = await takeOver(older, 'written');
    expect(server.named('UserRole', 'Project viewer').Id).toBeDefined();
    expect(server.named('Environment', 'Test').ExtensionSettings).toEqual([]);
    const steps = server.documents().flatMap(({ doc }) => doc.Steps ?? []);
    expect(new Set(steps.map(({ Actions }) => Actions[0].ExcludedEnvironments?.length))).toEqual(new Set([0]));
  });
});
