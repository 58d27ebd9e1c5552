/** What every kind promises. A new kind needs only a file in test/support/samples. */
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { isByRecord } from '../../src/engine/adapter.js';
import { kindOf, kinds } from '../../src/kinds/registry.js';
import { routeOf } from '../../src/octopus/collections.js';
import { ownerIn } from '../../src/octopus/index.js';
import { clientOf } from '../octopus/client.js';
import { CONTRARY_QUIRKS, type ProfileName } from '../simulator/index.js';
import { checkRequest, hasSwagger, outdatedIn } from '../simulator/swagger.js';
import { withLeastRole } from '../support/least-role.js';
import { manifest, scriptStep } from '../support/manifests.js';
import { refusalsOn, sampleOn } from '../support/older-samples.js';
import { quoteRequest } from '../support/quoting.js';
import { loadSamples, type Sample } from '../support/samples.js';
import { workbench } from '../support/workbench.js';
import { hiddenWrites } from './hidden-writes.js';

const samples = await loadSamples({ newer: true });
// An edit that reaches the audit log late rightly has secrets sent again, in a pass that is expected to rest.
const SERVERS = {
  plain: {},
  contrary: { ...CONTRARY_QUIRKS, missingListsFail: true, valueListsHaveTokens: true, eventDelayMs: 0 },
};
const pathsOf = (differences) => differences.map(({ path }) => path);

const nameOf = (doc) => doc.Name ?? doc.Username;

const PLANTED = '$(octopus.projectGroup:Planted)';
const accepts = ({ kind, spec }: Sample, more) => kindOf(kind).definition.spec.safeParse({ ...spec, ...more }).success;

/** The fields that put a reference into some text of the sample, if it can hold any. */
function plantedIn(sample: Sample) {
  const { steps, variables } = sample.spec;
  if (sample.withText) return sample.withText(PLANTED);
  if (steps) return { steps: [...steps, scriptStep('Planted', { properties: { Planted: PLANTED } })] };
  if (variables) return { variables: [...variables, { name: 'Planted', value: PLANTED }] };
  const texts = Object.keys(sample.spec).filter(
    (key) => typeof sample.spec[key] === 'string' && !/^(name|slug)$|Type$/.test(key),
  );
  return ['description', 'notes', 'username', ...texts]
    .map((field) => ({ [field]: PLANTED }))
    .find((more) => accepts(sample, more));
}

function plantedSecrets({ given = [] }: Sample): string[] {
  return given
    .filter((document: any) => document.kind === 'Secret')
    .flatMap(({ stringData = {}, data = {} }: any) => [
      ...Object.values<string>(stringData),
      ...Object.values<string>(data).map((value) => Buffer.from(value, 'base64').toString()),
    ])
    .flatMap((value) => [JSON.stringify(value).slice(1, -1), Buffer.from(value).toString('base64')]);
}

/** Its Secrets with other values. Those of a certificate cannot be made up. */
const rotatedSecrets = ({ given = [], kind }: Sample) =>
  (given as any[])
    .filter((each) => each.kind === 'Secret' && each.stringData && kind !== 'OctopusCertificate')
    .map((each) => {
      const rotate = ([key, value]) => [key, key.startsWith('tls.') ? value : `${value.trim()}-rotated`];
      return { ...each, stringData: Object.fromEntries(Object.entries(each.stringData).map(rotate)) };
    });

/** Every entry with an id and a name, as `Steps/Migrate/Actions/Migrate` to its ids. */
function namedIds(value, path = '', found = new Map()) {
  if (Array.isArray(value)) for (const item of value) namedIds(item, `${path}/${item?.Name ?? ''}`, found);
  else if (value && typeof value === 'object') {
    if (value.Id && 'Name' in value) found.set(path, [...(found.get(path) ?? []), value.Id].sort());
    for (const [key, member] of Object.entries(value)) namedIds(member, `${path}/${key}`, found);
  }
  return found;
}

async function setUp(sample: Sample, options) {
  options = { ...options, profile: sample.profile };
  const unlimited = await workbench(options);
  const bench = withLeastRole(unlimited);
  const { octopus } = bench;
  await sample.arrange?.(bench);
  await bench.apply(...(sample.given ?? []));
  octopus.resetRequests();
  if (hasSwagger)
    onTestFinished(() =>
      expect(octopus.requests.flatMap((each) => [...checkRequest(each), ...outdatedIn(each)])).toEqual([]),
    );

  const { collection } = kindOf(sample.kind).adapter(sample.spec);
  const collectionRoute = `/${routeOf(collection, octopus.spaceId).join('/')}`;
  const route = (id) => sample.single ?? `${collectionRoute}/${id}`;

  async function sync(resource) {
    const outcome = await bench.sync(resource);
    const shown = JSON.stringify({ ...outcome, writes: undefined, message: outcome.problem?.message });
    for (const secret of plantedSecrets(sample)) expect(shown).not.toContain(secret);
    return outcome;
  }

  return {
    ...bench,
    route,
    sync,
    /** For passes that share a cache, and so need one role. */
    syncAsAdministrator: unlimited.sync,
    declare: (fields = {}, name = 'sample') => manifest(sample.kind, name, { ...sample.spec, ...fields }),

    /** One pass that must succeed, and a second that must find nothing to do. */
    async converge(resource) {
      const outcome = await sync(resource);
      expect(outcome.problem?.message).toBeUndefined();
      expect(outcome.unsettled).toEqual([]);
      const again = await sync(resource);
      expect(again.problem?.message).toBeUndefined();
      expect(again).toMatchObject({ id: outcome.id, writes: [], drift: [] });
      return outcome;
    },
    expectHolds(id, holds) {
      if (typeof holds === 'function') holds(octopus.reveal(id), bench);
      else expect(octopus.reveal(id)).toMatchObject(holds);
    },
    editOutside(id) {
      const { edit, route: elsewhere } = sample.outside;
      bench.person.edit(elsewhere?.(octopus.reveal(id), bench) ?? route(id), (doc) => edit(doc, bench));
    },
    deleteOutside: (id) => (sample.remove ? sample.remove(route(id), bench) : bench.person.delete(route(id))),
    namesakes(id) {
      const all = octopus.documents();
      const { kind, doc } = all.find((each) => each.doc.Id === id);
      const alike = all.filter((each) => each.kind === kind && nameOf(each.doc) === nameOf(doc));
      return alike.map((each) => each.doc.Id);
    },
  };
}

export function everyKindHasSamples() {
  it.each(kinds.map(({ definition }) => definition.kind))('%s has samples', (kind) => {
    expect(samples.map((sample) => sample.kind)).toContain(kind);
    // These have only choices and numbers.
    if (['OctopusDefaultRetention', 'OctopusRateLimit'].includes(kind)) return;
    expect(
      samples.filter(plantedIn).map((sample) => sample.kind),
      'a sample with a field of free text',
    ).toContain(kind);
  });
}

/** Each server has a test file of its own, so that they run side by side. The contrary one is also the newest. */
export function contractOn(server: keyof typeof SERVERS) {
  if (!hasSwagger) console.warn('The Swagger document is absent, so requests are not held to it.');
  const profile = server === 'contrary' ? '2026.4' : undefined;
  for (const sample of samples.filter(({ kind }) => kindOf(kind))) {
    const title = `${sample.kind}${sample.title ? ` (${sample.title})` : ''} on a ${server} server`;
    describe(title, () => promisesOf({ ...sample, profile: profile ?? sample.profile }, SERVERS[server]));
  }
}

/** @param only The kinds to try. Default: all. */
export function contractOnOlder(profile: ProfileName, only?: string[]) {
  if (!only) refusalsOn(profile, samples);
  for (const sample of samples
    .filter(({ kind }) => only?.includes(kind) ?? true)
    .flatMap((each) => sampleOn(profile, each))) {
    const title = `${sample.kind}${sample.title ? ` (${sample.title})` : ''} on ${profile}`;
    describe(title, () => promisesOf({ ...sample, profile }, SERVERS.plain));
  }
}

function promisesOf(sample: Sample, quirks) {
  const { ownership } = kindOf(sample.kind).adapter(sample.spec);
  const { by } = ownership;
  const stays = sample.implicit || sample.single;
  const deletable = by !== 'project' && !stays;

  it('is created, updated, renamed and cleared in place, keeping child ids and unknown fields', async () => {
    const { declare, converge, expectHolds, octopus, person, route } = await setUp(sample, { quirks });
    const { id, documentIds, url, wrote } = await converge(declare());
    expect(wrote).toBe(true);
    expect(url).toContain(`${octopus.url}/app#/`);
    expectHolds(id, sample.holds);

    person.edit(route(id), (doc) => (doc.FutureField = { kept: true }));
    // Deployment settings have an id, but are stored in their project.
    const stored = documentIds.filter((each) => !each.startsWith('deploymentsettings-'));
    const ids = () => namedIds(stored.map(octopus.reveal));
    const before = ids();
    expect(await converge(declare(sample.updated.spec))).toMatchObject({ id, action: 'updated' });
    expectHolds(id, sample.updated.holds);
    for (const [path, held] of ids()) {
      const earlier = before.get(path) ?? [];
      const [fewer, more] = held.length < earlier.length ? [held, earlier] : [earlier, held];
      expect(more, `the ids at ${path}`).toEqual(expect.arrayContaining(fewer));
    }

    expect(await converge(declare(sample.cleared.spec))).toMatchObject({ id, action: 'updated' });
    expectHolds(id, sample.cleared.holds);
    if (sample.spec.name) {
      expect(await converge(declare({ name: 'Another name' }))).toMatchObject({ id, action: 'updated' });
      expect(nameOf(octopus.reveal(id))).toBe('Another name');
    }
    expect(octopus.reveal(id).FutureField).toEqual({ kept: true });
  });

  it('treats an outside change as each policy says', async () => {
    const { declare, converge, sync, expectHolds, editOutside } = await setUp(sample, { quirks });
    const { path } = sample.outside;
    const { id } = await converge(declare());
    editOutside(id);

    // Another policy rewords the marker, and that is all.
    const reworded = await sync(declare({ driftPolicy: 'Report' }));
    expect([reworded.changes, reworded.writes.length]).toEqual([[], Number(reworded.marks)]);
    for (const policy of [{ driftPolicy: 'Report' }, { observeOnly: true }]) {
      const outcome = await sync(declare(policy));
      expect(outcome.problem?.message).toBeUndefined();
      expect(outcome.writes).toEqual([]);
      expect(pathsOf(outcome.drift)).toContain(path);
    }
    expect(await sync(declare({ driftPolicy: 'Ignore' }))).toMatchObject({ changes: [], drift: [] });
    expect(await sync(declare({ driftPolicy: 'Ignore' }))).toMatchObject({ writes: [], action: 'unchecked' });

    const ignored = await converge(declare({ ignore: [path] }));
    expect(ignored.changes).toEqual([]);
    const corrected = await converge(declare());
    expect(corrected).toMatchObject({ id, action: 'corrected' });
    expect(pathsOf(corrected.changes)).toContain(path);
    expectHolds(id, sample.holds);
  });

  const rotated = rotatedSecrets(sample);
  if (rotated.length > 0)
    it('sends a rotated secret under Report, and leaves an outside change', async () => {
      const { declare, converge, sync, put, editOutside, octopus } = await setUp(sample, { quirks });
      const resource = declare({ driftPolicy: 'Report' });
      const { id } = await converge(resource);
      if (!JSON.stringify(resource.spec).includes('secretKeyRef')) return;
      editOutside(id);
      const { drift } = await sync(resource);
      put(...rotated);
      const outcome = await sync(resource);
      if (outcome.problem) {
        expect(outcome.problem.message).toMatch(/not sent, since (it may not go with|that would publish)/);
        return expect(outcome.writes).toEqual([]);
      }
      expect(JSON.stringify(octopus.documents())).toMatch(/-rotated|LXJvdGF0|1yb3RhdG|tcm90YXRl/);
      expect(outcome.drift).toEqual(drift);
      expect(await sync(resource)).toMatchObject({ writes: [], drift });
    });

  it('keeps what a person saves while any of its writes waits out a 429', async () => {
    const { declare, converge, octopus, person } = await setUp(sample, { quirks });
    await converge(declare());
    /** What each document held of the person's save. A list of tenants' values has no room for it. */
    const saved = new Map<string, unknown>();
    const pauseOneWrite = (skip: number) =>
      octopus.injectFault({
        method: 'PUT',
        retryAfter: 0,
        skip,
        before({ path }) {
          if (saved.has(path)) return;
          person.edit(path, (doc) => (doc.FutureField = 'theirs'));
          saved.set(path, person.get(path).FutureField);
          pauseOneWrite(1);
        },
      });
    pauseOneWrite(0);

    await converge(declare(sample.updated.spec));
    if (saved.size === 0) await converge(declare(sample.cleared.spec));
    expect(saved.size).toBeGreaterThan(0);
    for (const [path, value] of saved) expect(person.get(path).FutureField, path).toBe(value);
  });

  it('has one owner, is retained, and is then taken over only with adopt', async () => {
    const bench = await setUp(sample, { quirks });
    const { declare, converge, sync, release, expectHolds, octopus } = bench;
    const observed = await sync(declare({ observeOnly: true }));
    expect(observed.writes).toEqual([]);
    expect(observed.changes).not.toEqual([]);
    const { id } = await converge(declare());

    const rival = declare({ ...sample.updated.spec, adopt: true, deletionPolicy: 'Delete' }, 'rival');
    expect(await sync(rival)).toMatchObject({ problem: { reason: 'OwnedElsewhere' }, writes: [] });
    expect(await release(rival)).toBe('untouched');

    expect(await release(declare())).toBe(by === 'marker' ? 'retained' : 'untouched');
    expectHolds(id, sample.holds);
    if (by === 'marker') expect(ownerIn(octopus.reveal(id)[ownership.field] ?? '')).toBeUndefined();

    if (!sample.implicit) {
      const refused = await sync(declare(sample.updated.spec, 'heir'));
      expect(refused).toMatchObject({ problem: { reason: 'AlreadyExists' }, writes: [] });
    }
    expect((await converge(declare({ ...sample.updated.spec, adopt: true }, 'heir'))).id).toBe(id);
    expectHolds(id, sample.updated.holds);
  });

  it('finds its object again after a lost reply, and after losing its status', async () => {
    const { declare, converge, sync, expectHolds, octopus, bindings, namesakes } = await setUp(sample, { quirks });
    const fault = octopus.injectFault({ method: 'POST|PUT', dropReply: true });
    await sync(declare());
    expect(fault.hits).toBe(1);
    const { id, memory } = await converge(declare());
    expect(memory.owned).toBe(true);
    expectHolds(id, sample.holds);
    if (by !== 'project') expect(namesakes(id)).toEqual([id]);

    bindings.delete(`${sample.kind} default/sample`);
    if (sample.anonymousOn?.(quirks)) {
      expect(await sync(declare())).toMatchObject({ problem: { reason: 'AlreadyExists' }, writes: [] });
      return;
    }
    const restored = await converge(declare());
    expect(restored).toMatchObject({ id, changes: [] });
    // Without a marker nothing says whose it is, so it is watched but not written to.
    expect(!!restored.memory.owned).toBe(!isByRecord(ownership, octopus.reveal(id)) || !!sample.implicit);
  });

  it('finds its object again when the operator dies as its first write lands', async () => {
    const { declare, converge, sync, expectHolds, octopus, bindings, namesakes } = await setUp(sample, { quirks });
    let recorded;
    octopus.injectFault({ method: 'POST|PUT', dropReply: true, before: () => (recorded = new Map(bindings)) });
    await sync(declare());
    bindings.clear();
    for (const [key, binding] of recorded) bindings.set(key, binding);

    const { id, memory } = await converge(declare());
    expect(memory.owned).toBe(true);
    expectHolds(id, sample.holds);
    if (by !== 'project') expect(namesakes(id)).toEqual([id]);
  });

  it.each(['answered', 'unanswered'])('is woken when a restore takes back its last, %s write', async (reply) => {
    const { declare, converge, syncAsAdministrator: sync, octopus } = await setUp(sample, { quirks });
    await converge(declare());
    const { server, heard } = clientOf(octopus);
    server.follow(2);
    await server.feed.started;
    // No poll sees the event that is lost, and the first to come sees those of the earlier writes.
    server.feed.pause();
    const following = { space: server.space(octopus.spaceId) };
    await sync(declare(sample.updated.spec), following);
    let backup;
    const before = () => (backup = octopus.backup());
    const write = { method: 'PUT|DELETE', before };
    octopus.injectFault(reply === 'answered' ? { ...write, count: 100, delayMs: 0 } : { ...write, dropReply: true });
    await sync(declare(sample.cleared.spec), following);
    const { topics } = await sync(declare(sample.cleared.spec), following);
    expect(backup).toBeDefined();

    octopus.restore(backup);
    heard.length = 0;
    server.feed.resume();
    const wakes = () => expect(heard.filter((topic) => topics.includes(topic))).not.toEqual([]);
    await vi.waitFor(wakes, { timeout: 3_000, interval: 2 });
  });

  if (plantedSecrets(sample).length > 0)
    it('shows no secret when Octopus quotes its writes', async () => {
      const { declare, sync, octopus } = await setUp(sample, { quirks });
      for (let skip = 0; ; skip++) {
        const fault = octopus.injectFault({ method: 'POST|PUT', status: 400, skip, before: quoteRequest });
        const { problem } = await sync(declare());
        if (fault.hits === 0) return expect(skip).toBeGreaterThan(0);
        expect(problem.message).toContain('Could not save');
      }
    });

  it('exports a valid spec that changes nothing here, and makes the same object on another server', async () => {
    const { declare, converge, view } = await setUp(sample, { quirks });
    await converge(declare());
    const exported = await view(declare());
    for (const secret of plantedSecrets(sample)) expect(JSON.stringify(exported)).not.toContain(secret);
    const { projectRef } = sample.spec;
    const copy = manifest(sample.kind, 'sample', { ...(projectRef && { projectRef }), ...exported });
    expect((await converge(copy)).writes).toEqual([]);

    // Secrets do not travel in an export.
    if (JSON.stringify(exported).includes('keptInOctopus')) return;
    const other = await setUp(sample, { quirks, idOffset: 500 });
    await other.converge(copy);
    expect(await other.view(copy)).toEqual(exported);
  });

  if (quirks === SERVERS.plain && !sample.profile)
    it('is changed by a write in nothing that the diff did not show, whichever field is varied', async () => {
      const bench = await workbench();
      await sample.arrange?.(bench);
      const resource = manifest(sample.kind, 'sample', sample.spec);
      await bench.apply(...(sample.given ?? []), resource);
      expect(await bench.planning(resource, hiddenWrites)).toEqual([]);
    });

  const planted = plantedIn(sample);

  if (planted && quirks === SERVERS.plain)
    it('takes an id in its text to another server by name', async () => {
      const [here, there] = [await setUp(sample, { quirks }), await setUp(sample, { quirks })];
      there.person.post('projectgroups', { Name: 'Stranger' });
      const [first, second] = [here, there].map(({ person }) => person.post('projectgroups', { Name: 'Planted' }).Id);
      const held = ({ octopus }, { documentIds }) =>
        JSON.stringify(octopus.documents().filter(({ doc }) => documentIds.includes(doc.Id)));
      const plain = JSON.parse(JSON.stringify(planted).replace(PLANTED, first));
      await here.converge(here.declare(plain));

      const exported = await here.view(here.declare());
      expect(JSON.stringify(exported)).toContain(PLANTED);
      expect(JSON.stringify(exported)).not.toMatch(/\b[A-Z]\w+s-\d+\b/);
      const { projectRef } = sample.spec;
      const copy = manifest(sample.kind, 'sample', { ...(projectRef && { projectRef }), ...exported });
      expect((await here.converge(copy)).writes).toEqual([]);

      // This gives it its secrets, which do not travel.
      await there.converge(there.declare());
      // Nor does the id of a change control connection: each server's is given by hand.
      const { serviceNow } = sample.spec;
      const moved = held(
        there,
        await there.converge({ ...copy, spec: { ...copy.spec, ...(serviceNow && { serviceNow }) } }),
      );
      expect([moved.includes(second), moved.includes(first)]).toEqual([true, false]);
    });

  it('is removed under deletionPolicy Delete, without its sources', async () => {
    const { declare, converge, release, put, person, route, octopus, view } = await setUp(sample, { quirks });
    const resource = declare({ deletionPolicy: 'Delete' });
    const { id, memory } = await converge(resource);
    const before = await view(resource);
    for (const source of (sample.given ?? []) as any[]) {
      if (source.apiVersion === 'v1') put({ kind: source.kind, metadata: source.metadata });
    }

    expect(await release(resource)).toBe(stays ? 'retained' : 'deleted');
    if (deletable) expect(() => person.get(route(id))).toThrow();
    else if (stays) expect(octopus.reveal(id).Id).toBe(id);
    else {
      const left = await view(resource, {}, { id, memory });
      expect(left).not.toEqual(before);
      expect(Object.values(left).flat()).toEqual([]);
    }
  });

  if (deletable && quirks === SERVERS.plain)
    it('neither changes nor deletes what a person makes under its id after a restore', async () => {
      // As an administrator: the least role for a project's freeze does not see its events.
      const bench = await workbench({ profile: sample.profile });
      const { sync, release, octopus, person, bindings } = bench;
      await sample.arrange?.(bench);
      await bench.apply(...(sample.given ?? []));
      const declare = (fields = {}) =>
        manifest(sample.kind, 'sample', {
          ...sample.spec,
          ...fields,
          deletionPolicy: 'Delete',
          allowDestructive: true,
        });
      const resource = declare();
      const key = `${sample.kind} default/sample`;
      const backup = octopus.backup();
      const { id, writes, memory } = await sync(resource);
      const { path, body } = writes.find(({ reply }) => reply?.Id === id);
      const unmarked = by === 'marker' ? { ...body, [ownership.field]: 'Theirs' } : body;
      const renamed = { ...unmarked, [body.Name ? 'Name' : 'Username']: 'Stranger', Slug: undefined };
      const theirs = () => octopus.documents().filter(({ doc }) => [doc.Id, doc.OwnerId].includes(id));
      const edited = declare(sample.updated.spec);

      for (const stranger of [renamed, unmarked]) {
        // Earlier releases did not record when they made an object.
        for (const createdAt of [memory.createdAt, undefined]) {
          for (const passes of [[], [edited]]) {
            octopus.restore(backup);
            // Some kinds never give an id out twice.
            if (person.post(path, stranger).Id !== id) return expect(id).not.toMatch(/^[A-Za-z]+-\d+$/);
            bindings.set(key, { id, memory: { ...memory, createdAt } });
            const before = theirs();
            for (const each of passes) await sync(each);
            await release(resource);
            expect(theirs(), JSON.stringify([nameOf(stranger), createdAt, passes.length])).toEqual(before);
          }
        }
      }
    });

  if (!stays)
    it('counts as deleted when it is already gone', async () => {
      const { declare, converge, sync, release, deleteOutside, person, octopus } = await setUp(sample, { quirks });
      const resource = declare({ deletionPolicy: 'Delete' });
      const { id, memory } = await converge(resource);
      if (deletable) {
        deleteOutside(id);
        expect(await sync(declare({ driftPolicy: 'Report' }))).toMatchObject({ problem: { reason: 'Missing' } });
        const again = await converge(resource);
        expect(again.action).toBe('corrected');
        deleteOutside(again.id);
      } else person.delete(`projects/${memory.projectId}`);

      const writes = octopus.writes().length;
      expect(await release(resource)).toBe('untouched');
      expect(octopus.writes()).toHaveLength(writes);
    });
}
