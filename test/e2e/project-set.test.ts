import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { workbook } from '../fixtures/formats/workbook.js';
import { loopback } from '../support/loopback.js';
import {
  configMap,
  deploymentProcess,
  manifest,
  project,
  scriptStep,
  secret,
  variableSet,
} from '../support/manifests.js';
import { conditionOf, connectionTo, createNamespace, operatorFor, setUp, simulator } from './harness.js';

const example = fileURLToPath(new URL('../../examples/per-customer/', import.meta.url));
const exampleFile = (name) => readFileSync(example + name, 'utf8');

const name = '$(row.name | slug)';
const projectTemplate = (spec = {}) => ({ kind: 'OctopusProject', metadata: { name }, spec });
const processTemplate = (steps) => ({
  kind: 'DeploymentProcess',
  metadata: { name },
  spec: { projectRef: { name }, steps },
});
const listOf = (...names) => [{ list: names.map((each) => ({ name: each })) }];
const projectSet = (generators, spec = {}) =>
  manifest('OctopusProjectSet', 'shops', { generators, template: [projectTemplate()], ...spec });

async function estate(options = {}) {
  const bench = await setUp(options);
  const { person, get, list } = bench;
  const projects = () => person.get('projects?take=1000').Items;
  return {
    ...bench,
    projects,
    names: () =>
      projects()
        .map(({ Name }) => Name)
        .sort(),
    stepsOf: (project) =>
      person.get(`deploymentprocesses/${projects().find(({ Name }) => Name === project).DeploymentProcessId}`).Steps,
    /** Waits for a count of rows, since a change of a source does not change the set's generation. */
    rows: (set, summary) =>
      expect
        .poll(async () => ((current) => `${current.status.summary} ${conditionOf(current)?.reason}`)(await get(set)))
        .toBe(`${summary} Synced`),
    versions: async (kind) =>
      Object.fromEntries((await list(kind)).map(({ metadata }) => [metadata.name, metadata.generation])),
  };
}

describe('the per-customer example', () => {
  it('makes 50 projects, and then writes only what each change calls for', async () => {
    const { octopus, person, kubectl, apply, list, ready, rows, projects, names, stepsOf, versions } = await estate();
    const [set, group] = ['customers.yaml', 'deploy-shop.yaml'].map((file) => parse(exampleFile(file)));
    const csv = exampleFile('customers.csv');
    const written = () => octopus.writes().map(({ method, path }) => `${method} ${path}`);

    await kubectl(['apply', '--server-side', '--field-manager=test', '-k', example]);
    // Kustomize has given the table's ConfigMap another name.
    const { generators } = Object.assign(set.spec, (await list('OctopusProjectSet'))[0].spec);
    const table = (text) => configMap(generators[0].table.configMapKeyRef.name, { 'customers.csv': text });
    await rows(set, '50/50');
    expect(names()).toHaveLength(50);
    expect(stepsOf('Shop for Cedar Toys').map(({ Name }) => Name)).toEqual([
      'Approve',
      'Shop - Migrate database',
      'Shop - Deploy site',
      'Shop - Smoke test',
    ]);
    for (const { Name, VariableSetId } of projects()) {
      const variable = person.get(`variables/${VariableSetId}`).Variables.find((each) => each.Name === 'Db.Name');
      expect(variable.Scope.Action).toEqual([stepsOf(Name).at(-3).Actions[0].Id]);
    }

    // A new row makes one project and writes to no other.
    octopus.resetRequests();
    await apply(table(`${csv}Newcomer,051,eu-west,,no\n`));
    await rows(set, '51/51');
    const { Id } = projects().find(({ Name }) => Name === 'Shop for Newcomer');
    const base = `/api/${octopus.spaceId}`;
    expect(written()).toEqual([`POST ${base}/projects`, expect.stringContaining(Id), expect.stringContaining(Id)]);
    expect(new Set(Object.values(await versions('DeploymentProcess')))).toEqual(new Set([1]));

    // An edit to the group makes exactly one write for each project, and the steps keep their ids.
    const ids = () => names().map((each) => stepsOf(each).flatMap((step) => [step.Id, step.Actions[0].Id]));
    const before = ids();
    octopus.resetRequests();
    group.spec.steps[0].script.body += 'echo migrated\n';
    Object.assign(group.spec.steps[2], { name: 'Check health', renamedFrom: 'Smoke test' });
    await apply(group);
    await expect
      .poll(() => names().filter((each) => stepsOf(each).at(-1).Name === 'Shop - Check health'))
      .toHaveLength(51);
    expect(ids()).toEqual(before);

    // A removed row follows deletionPolicy: first the default, Retain. Its writes come after any late one of the edit.
    await apply(table(csv));
    await rows(set, '50/50');
    const ofProcesses = written().filter((line) => line.includes('/deploymentprocesses'));
    expect([ofProcesses.length, new Set(ofProcesses).size]).toEqual([51, 51]);
    expect(written().filter((line) => !ofProcesses.includes(line))).toEqual([`PUT ${base}/projects/${Id}`]);
    expect(person.get(`projects/${Id}`).Description).toBe('Account 051, in eu-west.');
    expect(stepsOf('Shop for Newcomer')).toHaveLength(3);
    expect(await list('OctopusProject')).toHaveLength(50);

    await apply({ ...set, spec: { ...set.spec, deletionPolicy: 'Delete' } });
    await ready(set);
    await apply(table(csv.replace(/^Alder Books.*\n/m, '')));
    await rows(set, '49/49');
    expect(names()).not.toContain('Shop for Alder Books');
    expect(names()).toHaveLength(50);
  });
});

describe('a project set', () => {
  it('removes nothing when its table is empty, broken, clashing or gone', async () => {
    const { apply, remove, get, sync, rows, names, list } = await estate();
    const set = projectSet([{ table: { configMapKeyRef: { name: 'rows', key: 'rows' } } }], {
      deletionPolicy: 'Delete',
    });
    const bytes = Buffer.from(workbook([{ rows: [['Name'], ['a'], ['b']] }])).toString('base64');
    const table = { ...configMap('rows', {}), binaryData: { rows: bytes } };
    await sync(table, set);
    const says = (pattern) => expect.poll(async () => conditionOf(await get(set)).message).toMatch(pattern);

    await apply(configMap('rows', { rows: 'name\n' }));
    await says(/gives no rows.*allowEmpty/);
    await apply(configMap('rows', { rows: 'name,x\n"a,1\n' }));
    await says(/rows, row 2/);
    await apply(configMap('rows', { rows: 'name\nA b\nc\na-B\n' }));
    await says(/rows, row 2 and rows, row 4 both make OctopusProject "a-b"/);
    await remove(table);
    await says(/ConfigMap "rows" was not found/);
    expect(names()).toEqual(['a', 'b']);
    expect((await list('OctopusProject')).map(({ metadata }) => metadata.deletionTimestamp)).toEqual([
      undefined,
      undefined,
    ]);

    await apply(configMap('rows', { rows: 'name\n' }), { ...set, spec: { ...set.spec, allowEmpty: true } });
    await rows(set, '0/0');
    expect(names()).toEqual([]);
  });

  it('owns what it makes, and leaves alone what it did not make', async () => {
    const { apply, get, sync, reason, remove, rows, list, kubectl, requestPass, names } = await estate();
    const stranger = project('b', { description: 'Mine' });
    await sync(stranger);
    const labelled = { ...projectTemplate(), metadata: { name, labels: { tier: 'gold' } } };
    const set = projectSet(listOf('a', 'b'), { template: [labelled, processTemplate([scriptStep('One')])] });
    await apply(set);
    await expect.poll(async () => (await get(set)).status.summary).toBe('1/2');
    const { status, metadata } = await reason(set, 'RowFailed');
    expect(status.failures).toEqual([
      { row: 'item 2 of the list', resource: 'OctopusProject/b', message: expect.stringContaining('did not make it') },
    ]);
    expect((await get(stranger)).metadata.ownerReferences).toBeUndefined();
    expect((await list('DeploymentProcess')).map((each) => each.metadata.name)).toEqual(['a']);
    expect((await get(project('a'))).metadata.ownerReferences).toMatchObject([{ uid: metadata.uid, controller: true }]);

    await apply({ ...stranger, spec: { deletionPolicy: 'Delete' } });
    await kubectl(['delete', 'octopusproject', 'b', '--wait=false']);
    await rows(set, '2/2');

    const versions = async () => (await list('OctopusProject')).map((each) => each.metadata.resourceVersion);
    const before = await versions();
    await requestPass(set);
    expect(await versions()).toEqual(before);

    await kubectl([
      'patch',
      'octopusproject',
      'a',
      '--type=merge',
      '-p',
      '{"metadata":{"labels":{"theirs":"x"}},"spec":{"slug":"x"}}',
    ]);
    await expect.poll(async () => (await get(project('a'))).spec).toEqual({});
    set.spec.template[0] = projectTemplate();
    await sync(set);
    expect((await get(project('a'))).metadata.labels).toEqual({
      theirs: 'x',
      'octopus-operator.dev/project-set': 'shops',
    });

    await remove(set);
    await expect.poll(() => list('OctopusProject')).toEqual([]);
    expect(names()).toEqual(['a', 'b']);
  });

  it('keeps a project when one edit removes its row and turns Delete into Retain', async () => {
    const { sync, names } = await estate();
    await sync(projectSet(listOf('a', 'b'), { deletionPolicy: 'Delete' }));
    await sync(projectSet(listOf('a')));
    expect(names()).toEqual(['a', 'b']);
  });

  it('rolls an edit of a step group out in batches, and halts on a failure', async () => {
    const { apply, sync, get, reason, requestPass, rows, versions, names, stepsOf } = await estate();
    const group = (fields) => manifest('OctopusStepGroup', 'deploy', { steps: [scriptStep('Run', fields)] });
    const template = [projectTemplate(), processTemplate([{ name: 'Deploy', stepGroup: { name: 'deploy' } }])];
    const set = projectSet(listOf(...'abcde'), { template, rollout: { batchSize: 2 } });
    await sync(group({}), set);

    await apply(group({ targetTags: ['with,comma'] }));
    await expect.poll(async () => (await get(set)).status.failures?.length).toBe(2);
    await requestPass(set);
    expect(conditionOf(await reason(set, 'RowFailed')).message).toMatch(
      /Halted, with 3 still to change.*DeploymentProcess\/a \(InvalidSpec/,
    );
    expect(await versions('DeploymentProcess')).toEqual({ a: 2, b: 2, c: 1, d: 1, e: 1 });

    await apply(group({ notes: 'Mended' }));
    await rows(set, '5/5');
    expect(await versions('DeploymentProcess')).toEqual({ a: 3, b: 3, c: 2, d: 2, e: 2 });
    expect(names().map((each) => stepsOf(each)[0].Actions[0].Notes)).toEqual(Array(5).fill('Mended'));
  });

  it('follows the tenants that have a tag, in a matrix', async () => {
    const { person, sync, rows, names } = await estate();
    person.post('tagsets', { Name: 'Plan', Tags: [{ Name: 'Gold', Color: '#333333' }] });
    const tenant = (Name, TenantTags) => person.post('tenants', { Name, TenantTags, ProjectEnvironments: {} });
    tenant('Acme', ['Plan/Gold']);
    const { Id } = tenant('Zenith', []);
    const set = projectSet(
      [{ matrix: [{ tenants: { tag: 'Plan/Gold' } }, { list: [{ module: 'api' }, { module: 'web' }] }] }],
      {
        template: [{ kind: 'OctopusProject', metadata: { name: '$(row.slug)-$(row.module)' } }],
      },
    );
    await sync(set);
    expect(names()).toEqual(['acme-api', 'acme-web']);
    person.edit(`tenants/${Id}`, (doc) => (doc.TenantTags = ['Plan/Gold']));
    await rows(set, '4/4');
  });

  it('reads an allowed endpoint once for each request, and no other endpoint at all', async () => {
    let body = '[{"name": "a"}, {"name": "b"}]';
    const endpoint = await loopback((_request, response) => response.end(body));
    const octopus = await simulator();
    const { namespace, apply, sync, reason, requestPass, list } = await createNamespace();
    operatorFor([namespace], ['--allowed-url', octopus.url, '--allowed-url', `${endpoint.url}/open`]);
    const from = (path) =>
      projectSet([{ http: { url: endpoint.url + path, tokenSecretRef: { name: 'list', key: 'token' } } }], {
        interval: '24h',
      });
    await sync(...connectionTo(octopus), secret('list', { token: 'a-token\n' }), from('/open/customers'));
    expect(endpoint.requests).toMatchObject([{ url: '/open/customers', headers: { authorization: 'Bearer a-token' } }]);

    body = '{"private": "words"}';
    const refused = await requestPass(from(''));
    expect(conditionOf(refused).message).toContain('not a JSON list');
    expect(JSON.stringify([refused.status, await list('Event')])).not.toContain('words');

    await apply(from('/closed'));
    await reason(from(''), 'NotAllowed');
    expect(endpoint.requests.map(({ url }) => url)).not.toContain('/closed');
    expect(await list('OctopusProject')).toHaveLength(2);
  });

  it('reads no endpoint inside the network by default, and then removes nothing', async () => {
    const endpoint = await loopback((_request, response) => response.end('[{"name": "inside"}]'));
    const { apply, sync, reason, names, list } = await estate();
    await sync(projectSet(listOf('a'), { deletionPolicy: 'Delete' }));
    for (const url of [endpoint.url, endpoint.url.replace('127.0.0.1', 'localhost')]) {
      const set = projectSet([{ http: { url: `${url}/list` } }], { deletionPolicy: 'Delete' });
      await apply(set);
      expect(conditionOf(await reason(set, 'NotAllowed'), 'Stalled').message).toContain(`--allowed-url ${url}/list`);
    }
    expect(endpoint.requests).toEqual([]);
    expect((await list('OctopusProject')).map(({ metadata }) => metadata.deletionTimestamp)).toEqual([undefined]);
    expect(names()).toEqual(['a']);
  });

  it('passes on the labels that choose its shard, and no others', async () => {
    const { sync, get } = await estate({ flags: ['--shard-selector', 'shard in (one, two)'] });
    const set = projectSet(listOf('a'));
    await sync({ ...set, metadata: { name: 'shops', labels: { shard: 'one', 'app.kubernetes.io/instance': 'argo' } } });
    expect((await get(project('a'))).metadata.labels).toEqual({
      shard: 'one',
      'octopus-operator.dev/project-set': 'shops',
    });
  });

  it('makes no connection and no other set', async () => {
    const { apply, reason } = await estate();
    for (const kind of ['OctopusConnection', 'OctopusProjectSet', 'Secret']) {
      const set = projectSet(listOf('a'), { template: [{ kind, metadata: { name } }] });
      await apply(set);
      expect(conditionOf(await reason(set, 'InvalidSpec')).message).toContain(`cannot make "${kind}"`);
    }
  });
});

describe('heirs of a live project', () => {
  it('follow an edit, share the reading of it, and keep their overrides', async () => {
    const count = 50;
    const { octopus, person, sync, get } = await setUp();
    const template = person.post('projects', {
      Name: 'Template',
      ProjectGroupId: person.get('projectgroups').Items[0].Id,
      LifecycleId: person.get('lifecycles').Items[0].Id,
    });
    const paths = (of) => [`deploymentprocesses/${of.DeploymentProcessId}`, `variables/${of.VariableSetId}`];
    const [processPath, variablesPath] = paths(template);
    const BODY = 'Octopus.Action.Script.ScriptBody';
    const Properties = {
      'Octopus.Action.Script.ScriptSource': 'Inline',
      'Octopus.Action.Script.Syntax': 'Bash',
      'Octopus.Action.RunOnServer': 'true',
      [BODY]: 'v1',
    };
    person.edit(processPath, (doc) =>
      doc.Steps.push({ Name: 'Deploy', Actions: [{ Name: 'Deploy', ActionType: 'Octopus.Script', Properties }] }),
    );
    person.edit(variablesPath, (doc) =>
      doc.Variables.push(
        { Name: 'Level', Value: 'v1', Type: 'String' },
        { Name: 'Host', Value: 'v1', Type: 'String' },
        { Name: 'Password', Value: 'hush', Type: 'Sensitive', IsSensitive: true },
      ),
    );

    const inheritFrom = { project: 'Template' };
    const process = processTemplate([scriptStep('Own', { before: 'Deploy' })]);
    Object.assign(process.spec, {
      inheritFrom: { ...inheritFrom, overrides: [{ name: 'Deploy', notes: 'For $(row.name)' }] },
    });
    const variables = {
      kind: 'VariableSet',
      metadata: { name },
      spec: { projectRef: { name }, inheritFrom, variables: [{ name: 'Host', value: name }] },
    };
    const heirs = Array.from({ length: count }, (_, index) => `heir-${index}`);
    await sync(projectSet(listOf(...heirs), { template: [projectTemplate(), process, variables] }));
    expect(conditionOf(await get(variableSet('heir-0', []))).message).toMatch(
      /cannot be copied from "Template".*its own for: Password\./,
    );

    const made = person.get('projects?take=1000').Items.filter(({ Id }) => Id !== template.Id);
    const held = () =>
      made.map((heir) => {
        const [{ Steps }, { Variables }] = paths(heir).map((path) => person.get(path));
        const value = (wanted) => Variables.find(({ Name }) => Name === wanted).Value;
        return [
          Steps.map(({ Name }) => Name),
          Steps[1].Actions[0].Properties[BODY],
          Steps[1].Actions[0].Notes,
          value('Level'),
          value('Host'),
        ];
      });
    const wanted = (version) => made.map(({ Name }) => [['Own', 'Deploy'], version, `For ${Name}`, version, Name]);
    expect(held()).toEqual(wanted('v1'));

    octopus.resetRequests();
    person.edit(processPath, (doc) => (doc.Steps[0].Actions[0].Properties[BODY] = 'v2'));
    person.edit(variablesPath, (doc) =>
      doc.Variables.filter((each) => !each.IsSensitive).forEach((each) => (each.Value = 'v2')),
    );
    await expect.poll(held, { interval: 500 }).toEqual(wanted('v2'));
    const reads = octopus.requests.filter(({ path }) =>
      [processPath, variablesPath].some((ending) => path.endsWith(ending)),
    );
    expect(reads.length).toBeLessThan(count / 2 + 2);
    expect(octopus.writes()).toHaveLength(2 * count);
  });

  it('follow a template that the operator itself writes', async () => {
    const { sync, stepsOf } = await estate();
    const base = (step) => deploymentProcess('base', [scriptStep('Run', { notes: step })]);
    await sync(project('base'), base('first'));
    await sync(project('heir'), deploymentProcess('heir', [], { inheritFrom: { project: 'base' } }));
    await sync(base('second'));
    await expect.poll(() => stepsOf('heir')[0].Actions[0].Notes).toBe('second');
  });
});
