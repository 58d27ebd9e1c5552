/** An export may change only what was made or adopted from its origin, and `adopt` is consent for one object. */
import { describe, expect, it } from 'vitest';
import * as m from '../support/manifests.js';
import { workbench } from '../support/workbench.js';
import { addProject, addVariables, documentsOf, restStep, setSteps } from './estate.js';
import { documentsIn, server } from './support.js';

const DAY_MS = 86_400_000;
const CONSENT = '--allow-destructive';
const failure = (text) => ({ status: 1, stderr: expect.stringContaining(text) });
const success = { status: 0 };
const specOf = (manifests, kind) => manifests.find((each) => each.kind === kind).spec;
const stateOf = ({ octopus }) => JSON.stringify(octopus.documents());

async function withShop(db) {
  const made = await server();
  const shop = addProject(made.octopus, 'Shop');
  addVariables(made.octopus, shop, [{ Name: 'Db', Value: db }]);
  setSteps(made.octopus, shop, [restStep(`Migrate ${db}`)]);
  made.person.post('environments', { Name: 'Live', Description: db });
  made.person.post('feeds', { Name: 'Images', FeedType: 'Docker', FeedUri: `https://${db}.example.com` });
  return { ...made, files: documentsIn((await made.run('export')).stdout) };
}

/** Changes an object with a marker, a project's part, and an object without a marker. */
function edited(files, word) {
  const copy = structuredClone(files);
  specOf(copy, 'OctopusEnvironment').description = word;
  specOf(copy, 'VariableSet').variables[0].value = word;
  specOf(copy, 'OctopusFeed').feedUri = `https://${word}.example.com`;
  return copy;
}

const consenting = (files) => files.map((each) => ({ ...each, spec: { ...each.spec, allowDestructive: true } }));

describe('an export of another server', () => {
  it('does not overwrite what is managed from an export of this one', async () => {
    const [test, prod] = [await withShop('test-db'), await withShop('prod-db')];
    await prod.apply(prod.files);
    expect(await prod.apply(edited(prod.files, 'prod-2'))).toMatchObject(success);
    const extra = m.manifest('OctopusEnvironment', 'qa', { exported: specOf(test.files, 'VariableSet').exported });
    for (let time = 0; time < 2; time++)
      expect(await prod.apply([...test.files, extra])).toMatchObject(failure('would change variables[Db].value'));
    expect((await prod.diff(test.files)).status).toBe(2);
    const feed = test.files.filter(({ kind }) => kind === 'OctopusFeed');
    for (const beside of [[], prod.files.filter(({ kind }) => kind !== 'OctopusFeed')])
      expect(await prod.apply([...feed, ...beside])).toMatchObject(failure('feedUri'));
    expect(stateOf(prod)).not.toContain('test-db');
  });

  it('nor does one of another space', async () => {
    const made = await withShop('test-db');
    made.person.post('/api/spaces', { Name: 'B', SpaceManagersTeams: ['teams-administrators'] });
    const own = edited(made.files, 'prod-db').map((each) => ({ ...each, spec: { ...each.spec, exported: undefined } }));
    expect(await made.apply(own, '--space', 'B')).toMatchObject(success);
    const before = stateOf(made);
    expect(await made.apply(made.files, '--space', 'B')).toMatchObject(failure('variables[Db].value'));
    expect(stateOf(made)).toBe(before);
  });

  it.each(['made', 'adopted', 'taken over'])('edits what was %s from it, however much later', async (how) => {
    const [test, prod] = [await withShop('test-db'), how === 'made' ? await server() : await withShop('prod-db')];
    if (how === 'taken over') await prod.apply((prod as any).files);
    expect(await prod.apply(test.files, ...(how === 'made' ? [] : [CONSENT]))).toMatchObject(success);
    prod.octopus.moveClock(40 * DAY_MS);
    expect(await prod.diff(test.files)).toMatchObject(success);
    expect(await prod.apply(edited(test.files, 'later'))).toMatchObject(success);
  });

  it('needs consent in a manifest only once', async () => {
    const [test, prod] = [await withShop('test-db'), await withShop('prod-db')];
    await prod.apply(prod.files);
    expect(await prod.apply(consenting(test.files))).toMatchObject(success);
    expect(await prod.apply(edited(test.files, 'later'))).toMatchObject(success);
  });

  it('leaves a marker without an origin as it is while nothing changes', async () => {
    const [test, prod] = [await withShop('db'), await withShop('db')];
    await prod.apply(prod.files);
    prod.octopus.resetRequests();
    for (const files of [test.files, consenting(test.files)]) expect(await prod.apply(files)).toMatchObject(success);
    expect(prod.octopus.writes()).toEqual([]);
  });

  it('is held by the operator too, until it has had consent once', async () => {
    const [test, prod] = [await withShop('test-db'), await withShop('prod-db')];
    const operator = await workbench({ octopus: prod.octopus });
    await operator.apply(...prod.files);
    for (const each of [...test.files, ...test.files]) await operator.sync(each);
    expect(stateOf(prod)).not.toContain('test-db');
    await operator.apply(...consenting(test.files));
    prod.octopus.moveClock(40 * DAY_MS);
    await operator.apply(...edited(test.files, 'later'));
  });
});

describe('a namesake of an object that the resource had', () => {
  const secret = m.fromSecret('keys', 'key');
  const keys = m.secret('keys', { key: 'OUR-SECRET' });
  const theirs = { HasValue: true, NewValue: 'theirs' };
  const cases = {
    account: {
      files: [m.manifest('OctopusAccount', 'a', { adopt: true, accountType: 'Token', token: secret })],
      replace({ person }) {
        person.delete(`accounts/${person.get('accounts').Items[0].Id}`);
        person.post('accounts', { Name: 'a', AccountType: 'Token', Token: theirs });
      },
    },
    project: {
      files: [
        m.project('shop', { adopt: true }),
        m.deploymentProcess('shop', [m.scriptStep('Ours')], { adopt: true }),
        m.variableSet('shop', [{ name: 'Key', valueFrom: secret }], { adopt: true }),
      ],
      replace({ person, octopus }) {
        person.delete(`projects/${person.get('projects').Items[0].Id}`);
        setSteps(octopus, addProject(octopus, 'shop'), [restStep('Theirs')]);
      },
    },
    feed: {
      files: [
        m.manifest('OctopusFeed', 'f', {
          ...{ adopt: true, feedType: 'Docker', feedUri: 'https://a.example.com', username: 'u', password: secret },
        }),
      ],
      replace({ person }, isRenamed = false) {
        const route = `feeds/${person.get('feeds').Items.find(({ Name }) => Name === 'f').Id}`;
        if (isRenamed) person.edit(route, (doc) => Object.assign(doc, { Name: 'Old', Slug: 'old' }));
        else person.delete(route);
        const login = { Username: 'me', Password: theirs };
        const { Id } = person.post('feeds', { Name: 'f', FeedType: 'Docker', FeedUri: 'https://b.example.com' });
        person.edit(`feeds/${Id}`, (doc) => Object.assign(doc, login));
      },
    },
  };

  it.each(Object.keys(cases))('is not adopted by the command line without consent: %s', async (kind) => {
    const made = await server();
    const files = [keys, ...cases[kind].files];
    await made.apply(files);
    cases[kind].replace(made, true);
    const before = stateOf(made);
    expect((await made.diff(files)).status).toBe(2);
    expect(await made.apply(files)).toMatchObject(failure('had another'));
    expect(stateOf(made)).toBe(before);
    expect(await made.apply(files, CONSENT)).toMatchObject(success);
    expect(await made.apply(files)).toMatchObject(success);
  });

  it.each(Object.keys(cases))('nor by the operator: %s', async (kind) => {
    const bench = await workbench();
    const { files, replace } = cases[kind];
    await bench.apply(keys, ...files);
    replace(bench);
    const before = stateOf(bench);
    for (const each of [...files, ...files]) await bench.sync(each);
    expect((await bench.sync(files[0])).problem).toMatchObject({ reason: 'DestructiveChange' });
    expect(stateOf(bench)).toBe(before);
    await bench.apply(...consenting(files));
  });

  it('nor after a restore has given it the same id', async () => {
    const bench = await workbench();
    const backup = bench.octopus.backup();
    await bench.apply(keys, ...cases.account.files);
    bench.octopus.restore(backup);
    bench.person.post('accounts', { Name: 'a', AccountType: 'Token', Token: theirs });
    for (let time = 0; time < 2; time++)
      expect((await bench.sync(cases.account.files[0])).problem).toMatchObject({ reason: 'DestructiveChange' });
  });

  it('is not the adopted object itself, which a restore has brought back without its marker', async () => {
    const bench = await workbench();
    addProject(bench.octopus, 'shop');
    const backup = bench.octopus.backup();
    await bench.apply(keys, ...cases.project.files);
    bench.octopus.restore(backup);
    await bench.apply(...cases.project.files);
  });

  it('is told from the exported object at any age, and a fresh export adopts it', async () => {
    const made = await withShop('db');
    await made.apply(made.files);
    made.person.delete(`projects/${made.named('projects', 'Shop').Id}`);
    addProject(made.octopus, 'Shop');
    made.octopus.moveClock(40 * DAY_MS);
    const before = documentsOf(made.octopus);
    expect(await made.apply(made.files)).toMatchObject(failure('had another'));
    expect(documentsOf(made.octopus)).toEqual(before);
    expect(await made.apply(documentsIn((await made.run('export')).stdout))).toMatchObject(success);
  });
});
