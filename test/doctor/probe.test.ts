import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { Fence, newRun, scratchDescription } from '../../src/workflows/doctor/probe/fence.js';
import { withServer } from '../../src/workflows/server.js';
import { addProject, buildEstate } from '../cli/estate.js';
import { folderWith, server } from '../cli/support.js';
import { DEFAULT_QUIRKS } from '../simulator/index.js';
import { checkRequest, hasSwagger } from '../simulator/swagger.js';
import { OPPOSITE, PROBED, probedOf, site } from './site.js';

describe('the answers', () => {
  it('tell a plain server from a contrary one on every behaviour, and make a simulator that answers the same', async () => {
    const plain = await (await site()).probe();
    const contrary = await (await site({ quirks: OPPOSITE, profile: '2026.3' })).probe();
    expect(plain).toMatchObject({ status: 0, report: { version: '2026.1.9674' } });
    expect(plain.report.quirks).toEqual(probedOf(DEFAULT_QUIRKS));
    expect(contrary.report.quirks).toEqual(probedOf(OPPOSITE));
    expect(PROBED.filter((name) => plain.report.quirks[name] === contrary.report.quirks[name])).toEqual([]);
    expect((await (await site({ profile: contrary.report })).probe()).report).toEqual(contrary.report);
  });

  it('are unknown where the server is too old, or has nothing to try them on', async () => {
    const { run } = await server({ profile: '2024.4' });
    const { status, stdout } = await run('doctor', '--probe', '--yes', '--format', 'json');
    const { quirks, unknown } = JSON.parse(stdout);
    expect(status).toBe(0);
    expect(unknown).toMatchObject({
      valueListsHaveTokens: { cause: 'version' },
      targetTagsHaveSet: { cause: 'nothingToTry' },
      deniedListsAreEmpty: { cause: 'nothingToTry' },
      hiddenIsNotFound: { cause: 'nothingToTry' },
      systemEventsNeedPermission: { cause: 'nothingToTry' },
    });
    expect(Object.keys(quirks)).toHaveLength(PROBED.length - 5);
    expect(DEFAULT_QUIRKS).toMatchObject(quirks);
  });

  it('are unknown for a user who could make objects but not remove them, and nothing is written', async () => {
    const { octopus, probe } = await site();
    octopus.deny(['ProjectDelete', 'TenantDelete']);
    const { status, report } = await probe();
    expect([status, report.unknown.staleStatus]).toEqual([
      1,
      { cause: 'permission', detail: 'Needs ProjectDelete, without a limit' },
    ]);
    expect(octopus.writes()).toEqual([]);
  });

  it('do not take a refusal for another reason as an answer, nor repeat its words', async () => {
    const { octopus, probe } = await site();
    octopus.injectFault({ method: 'PUT', status: 400, message: 'Acme forbids this', count: -1 });
    const { report, stdout, stderr } = await probe();
    expect(DEFAULT_QUIRKS).toMatchObject(report.quirks);
    for (const name of ['caseSensitiveNames', 'targetStepsNeedTags', 'tenantsNeedTenantedProject', 'staleStatus'])
      expect(report.unknown[name].cause).toBe('inconclusive');
    expect(stdout).not.toContain('Acme');
    expect(stderr).toContain('Octopus said: Acme forbids this');
  });
});

describe('the probe', () => {
  it('leaves a busy space as it was, and its report holds nothing of that server', async () => {
    const { octopus, run } = await server({
      quirks: { childrenBlockProjectDelete: true },
      profile: { version: '2026.1.5-acme' },
    });
    buildEstate(octopus);
    const [before, logged] = [octopus.documents(), octopus.changes().length];
    const file = join(folderWith(), 'probe.json');
    const { status, stdout } = await run('doctor', '--probe', '--yes', '-o', file);
    expect(status).toBe(0);
    expect(stdout).toMatch(/A step on targets needs a target tag +yes\n/);
    expect(octopus.documents()).toEqual(before);
    const touched = octopus
      .changes()
      .slice(logged)
      .map(({ before, after }) => (after ?? before).Id);
    expect(touched.length).toBeGreaterThan(10);
    expect(before.filter(({ doc }) => touched.includes(doc.Id))).toEqual([]);

    const shared = stdout + readFileSync(file, 'utf8');
    const ids = before.map(({ doc }) => doc.Id);
    const words = [...ids, octopus.apiKey, octopus.username, '127.0.0.1', 'acme', '"Default', 'Web Shop', '-probe-'];
    expect(words.filter((word) => shared.includes(word))).toEqual([]);
    expect(shared).not.toMatch(/[A-Z]\w+s-\d/);
  });

  it.skipIf(!hasSwagger)('sends what the Swagger document describes', async () => {
    const { octopus, probe } = await site({ logBodies: true, quirks: { childrenBlockProjectDelete: true } });
    await probe();
    expect(octopus.requests.flatMap(checkRequest)).toEqual([]);
  });

  it('asks first, and without a terminal needs --yes', async () => {
    const { octopus, doctor } = await site();
    expect(await doctor(['--probe'])).toMatchObject({ status: 2, stderr: expect.stringContaining('Add --yes') });
    expect(octopus.requests).toEqual([]);
    for (const answer of ['\n', 'no\n', 'yesterday\n', '']) {
      const { status, stderr } = await doctor(['--probe'], answer);
      expect([status, stderr]).toEqual([2, expect.stringMatching(/space "Default" of http.*\[y\/N\].*Not confirmed/s)]);
    }
    expect(octopus.writes()).toEqual([]);
    expect((await doctor(['--probe'], 'Y\n')).status).toBe(0);
  });

  it.each([
    ['SIGINT', { method: 'POST', path: /projects$/ }],
    ['SIGTERM', { method: 'POST', path: /runbooks$/ }],
    ['SIGHUP', { method: 'PUT', path: /tenants/ }],
  ])('removes what it made after %s', async (signal, moment) => {
    const { octopus, signals, probe } = await site({ quirks: OPPOSITE });
    const before = octopus.documents();
    const interrupt = () => expect(signals.emit(signal, signal)).toBe(true);
    octopus.injectFault({ ...moment, before: interrupt });
    octopus.injectFault({ method: 'DELETE', path: /projects\/[^/]+$/, before: interrupt });
    expect(await probe()).toMatchObject({ status: 2, stdout: '', stderr: expect.stringContaining('Interrupted') });
    expect(octopus.documents()).toEqual(before);
    expect(signals.eventNames()).toEqual([]);
  });

  it.each([
    ['a lost reply to the first create', { method: 'POST', path: /projects$/, dropReply: true }, 2],
    ["a lost reply to the tenant's", { method: 'POST', path: /tenants$/, dropReply: true }, 2],
    [
      "a proxy's error after a create",
      { method: 'POST', path: /projects$/, skip: 1, status: 504, html: true, afterWrite: true },
      2,
    ],
    ['an internal error after a create', { method: 'POST', path: /tenants$/, status: 500, afterWrite: true }, 0],
    ['a lost reply to a delete', { method: 'DELETE', path: /tenants/, dropReply: true }, 0],
  ])('removes what it made after %s', async (_what, fault, status) => {
    const { octopus, probe } = await site();
    const before = octopus.documents();
    const injected = octopus.injectFault(fault);
    expect(await probe()).toMatchObject({
      status,
      stderr: expect.stringContaining('Nothing that the probe made is left'),
    });
    expect(injected.hits).toBe(1);
    expect(octopus.documents()).toEqual(before);
  });

  it('says what it could not remove; doctor finds that later, and --clean-up removes only that', async () => {
    const { octopus, doctor, probe } = await site();
    addProject(octopus, newRun(), { Description: 'Named like one, but made by a person' });
    addProject(octopus, 'Kept', { Description: scratchDescription(newRun()) });
    const before = octopus.documents();
    octopus.injectFault({
      method: 'DELETE',
      path: /(projects|tenants)\/[^/]+$/,
      status: 403,
      message: 'Not now',
      count: -1,
    });
    const { status, stderr } = await probe();
    expect(status).toBe(1);
    expect(stderr.match(/Left in Octopus: (project|tenant) "octopus-operator-probe-.*Not now/gi)).toHaveLength(3);
    octopus.clearFaults();

    const withLeftovers = octopus.documents();
    expect((await doctor(['--skip-export'])).stdout).toMatch(/Leftovers +3 scratch objects.*doctor --clean-up/s);
    expect((await probe()).stderr.match(/Another probe made/g)).toHaveLength(3);
    expect((await doctor(['--clean-up'], 'n\n')).status).toBe(2);
    expect(octopus.documents()).toEqual(withLeftovers);
    octopus.configure({ quirks: { childrenBlockProjectDelete: true } });
    expect((await doctor(['--clean-up'], 'y\n')).status).toBe(0);
    expect(octopus.documents()).toEqual(before);
  });
});

it("the probe's client sends no write that could reach anything but its own objects", async () => {
  const { octopus, person } = await server();
  const [run, fence] = [newRun(), new Fence()];
  const marked = (name) => ({ Name: name, Description: scratchDescription(name) });
  const theirs = addProject(octopus, 'Theirs');
  const otherRun = newRun();
  const earlier = addProject(octopus, otherRun, marked(otherRun));
  const [channel] = person.get(`projects/${theirs.Id}/channels`).Items;
  await withServer({ ...octopus, filter: fence }, async (client) => {
    const space = client.space(octopus.spaceId);
    const send = (method, path, body?, query?) =>
      space.request(method, space.path(...path.split('/')), { body, query });
    const blank = { ...marked(run), ProjectGroupId: theirs.ProjectGroupId, LifecycleId: theirs.LifecycleId };
    await expect(send('POST', 'projects', blank)).rejects.toThrow('was not sent');
    fence.open(space.id, [run]);
    const ours: any = await send('POST', 'projects', blank);
    await send('GET', 'projects');
    await send('GET', `projects/${theirs.Id}/channels`);
    octopus.resetRequests();

    const attempts = [
      ['DELETE', `projects/${theirs.Id}`],
      ['DELETE', `projects/${earlier.Id}`],
      ['DELETE', 'projects/*'],
      ['DELETE', `projects/${ours.Id}/channels/${channel.Id}`],
      ['PUT', `projects/${theirs.Id}`, { ...theirs, ...marked(run) }],
      ['PUT', `projects/${ours.Id}`, { ...theirs, ...marked(run) }],
      ['PUT', `projects/${ours.Id}`, { ...ours, Name: 'Not to be found again' }],
      ['PUT', `projects/${ours.Id}/variables`, { OwnerId: theirs.Id }],
      ['POST', `projects/${ours.Id}/channels`, { ProjectId: theirs.Id }],
      ['POST', `projects/${ours.Id}/releases`, {}],
      ['POST', 'projects', { ...blank, Description: '' }],
      ['POST', 'projects', blank, { clone: theirs.Id }],
      ['POST', 'tenants', { ...marked(run), ProjectEnvironments: { [theirs.Id]: [] } }],
      ['POST', 'environments', marked(run)],
    ] as [string, string, object?, object?][];
    for (const attempt of attempts) await expect(send(...attempt), attempt.join(' ')).rejects.toThrow('was not sent');
    await expect(space.request('POST', ['api', 'Spaces-2', 'projects'], { body: blank })).rejects.toThrow(
      'was not sent',
    );
    expect(octopus.writes()).toEqual([]);
  });
});
