import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { BLOCK_NAMES, stepTypeOf } from '../../src/api/step-types/catalogue.js';
import { lowerAction } from '../../src/api/step-types/lower.js';
import { applied, child, replaced, SHOP } from '../cli/pull-support.js';
import { cli, documentsIn, filesIn, folderWith, server } from '../cli/support.js';
import { configMap, deploymentProcess, environment, manifest, project, secret } from '../support/manifests.js';

const NAMESPACE = 'Octopus.Action.Helm.Namespace';
const VALUES = 'Octopus.Action.Helm.TemplateValuesSources';
const RESET = 'Octopus.Action.Helm.ResetValues';

const AROUND = [
  environment('Production'),
  manifest('OctopusTeam', 'managers', { name: 'Release managers' }),
  project('shop'),
  project('database', { name: 'Database' }),
  manifest('OctopusFeed', 'charts', { name: 'Charts', feedType: 'Helm', feedUri: 'https://charts.example.com' }),
];
const EXAMPLES = BLOCK_NAMES.map((name) => ({ name, ...stepTypeOf(name).example }));

const chart = (fields) => ({ name: 'Chart', targetTags: ['k8s'], packages: [{ packageId: 'shop' }], ...fields });
const helmStep = (helm: object = { namespace: 'shop' }, fields = {}) => chart({ helm, ...fields });
const bagStep = () => lowerAction<any>(helmStep());
const withSteps = (steps, spec = {}) => ({ 'a.yaml': [project('shop'), deploymentProcess('shop', steps, spec)] });

const actionsOn = ({ person, named }, name = 'shop') =>
  person.get(`deploymentprocesses/${named('projects', name).DeploymentProcessId}`).Steps.map((step) => step.Actions[0]);
const setProperties = (properties) => (steps) => void Object.assign(steps[0].Actions[0].Properties, properties);
const pathsIn = (stdout: string) =>
  JSON.parse(stdout).resources.flatMap(({ changes }) => changes.map(({ path }) => path));

describe('typed steps', () => {
  it('of every type apply, export as they were written, and make the same steps on another server', async () => {
    const [first, second] = [await server(), await server()];
    const { status, stderr } = await first.apply([...AROUND, deploymentProcess('shop', EXAMPLES)]);
    expect(status, stderr).toBe(0);

    const exported = documentsIn((await first.run('export', '--project', 'shop')).stdout);
    const { steps } = exported.findLast(({ kind }) => kind === 'DeploymentProcess').spec;
    const values = 'host: "#{Shop.Host}"\nreplicas: 2\n';
    expect(steps).toEqual(
      EXAMPLES.map((step: any) => (step.helm ? { ...step, helm: { ...step.helm, values } } : step)),
    );

    first.octopus.resetRequests();
    expect((await first.apply(exported)).status).toBe(0);
    expect(first.octopus.writes().filter(({ path }) => /deploymentprocess/i.test(path))).toEqual([]);
    expect((await second.apply(exported)).status).toBe(0);
    expect((await second.diff([...AROUND, deploymentProcess('shop', EXAMPLES)])).stdout).toBe('');
    expect(actionsOn(second)[0].Properties['Octopus.Action.Manual.ResponsibleTeamIds']).toMatch(/^Teams-\d+$/);
  });

  it('write nothing in the place of the same steps with properties', async () => {
    const { apply, octopus } = await server();
    await apply([
      ...AROUND,
      deploymentProcess(
        'shop',
        EXAMPLES.map((step: any) => lowerAction(step)),
      ),
    ]);
    octopus.resetRequests();
    expect((await apply([...AROUND, deploymentProcess('shop', EXAMPLES)])).status).toBe(0);
    expect(octopus.writes()).toEqual([]);
  });

  it.each([
    ['a block', helmStep(), 'steps[Chart].helm.namespace'],
    ['properties', bagStep(), `steps[Chart].properties[${NAMESPACE}]`],
    ['both', helmStep({}, { properties: { [NAMESPACE]: 'shop' } }), `steps[Chart].properties[${NAMESPACE}]`],
    [
      'a child step',
      { name: 'All', targetTags: ['k8s'], actions: [{ ...helmStep(), targetTags: undefined }] },
      'steps[All].actions[Chart].helm.namespace',
    ],
  ])('in %s differ, and are pulled, in that spelling', async (_, step, path) => {
    const { editSteps, run, folder, pullAll } = await applied(withSteps([step]));
    const before = filesIn(folder)['a.yaml']!;
    editSteps(setProperties({ [NAMESPACE]: 'moved' }));
    expect(pathsIn((await run('diff', '-f', folder, '--format', 'json')).stdout)).toEqual([path]);
    expect((await pullAll()).files['a.yaml']).toBe(before.replace(/(amespace: )shop/, '$1moved'));
  });

  it.each([
    [helmStep, 'steps[Chart].helm.namespace'],
    [helmStep, 'steps[*].helm'],
    [helmStep, `steps[Chart].properties[${NAMESPACE}]`],
    [() => bagStep(), `steps[Chart].properties[${NAMESPACE}]`],
  ])('leave to others what is ignored, in either spelling (%#)', async (step, pattern) => {
    const bench = await applied(withSteps([step()], { ignore: [pattern] }));
    bench.editSteps(setProperties({ [NAMESPACE]: 'theirs' }));
    expect((await bench.pullAll()).files['a.yaml']).not.toContain('theirs');
    const { status } = await bench.apply(withSteps([{ ...step(), notes: 'New' }], { ignore: [pattern] })['a.yaml']);
    expect(status).toBe(0);
    expect(actionsOn(bench)[0]).toMatchObject({ Notes: 'New', Properties: { [NAMESPACE]: 'theirs' } });
  });

  it('see no drift in what the portal does when it saves', async () => {
    const steps = [
      chart({ iis: { site: 'Shop', bindings: [{ port: '80', host: '' }], substituteInFiles: ['a'] } }),
      { name: 'Tell', email: { subject: 'Done' } },
    ];
    const { editSteps, run, folder } = await applied(withSteps(steps));
    editSteps(([iis, email]) => {
      Object.assign(iis.Actions[0].Properties, {
        'Octopus.Action.IISWebSite.Bindings': '[ {"host": "", "thumbprint": null, "port": "80"} ]',
        'Octopus.Action.EnabledFeatures': 'Octopus.Features.SubstituteInFiles,Octopus.Features.IISWebSite',
      });
      email.Actions[0].Properties['Octopus.Action.Email.IsHtml'] = 'False';
    });
    expect(await run('diff', '-f', folder)).toMatchObject({ status: 0, stdout: '' });
  });

  it('keep the package that Octopus fills in for a release, until the project changes', async () => {
    const manifests = (name) => [
      ...AROUND,
      project('other'),
      deploymentProcess('shop', [{ name: 'A', deployRelease: { project: name } }]),
    ];
    const bench = await applied({ 'a.yaml': manifests('Database') });
    const PackageId = bench.named('projects', 'Database').Id;
    bench.editSteps(
      ([step]) =>
        void (step.Actions[0].Packages = [
          { PackageId, FeedId: 'feeds-builtin-releases', AcquisitionLocation: 'NotAcquired' },
        ]),
    );
    expect((await bench.diff(manifests('Database'))).stdout).toBe('');
    await bench.apply(manifests('other'));
    expect(actionsOn(bench)[0].Packages).toEqual([]);
  });

  it('are pulled with an expression among the properties, and with lists and maps kept as they are', async () => {
    const text = child(
      'DeploymentProcess',
      `
  steps:
    - name: Chart
      targetTags: [k8s]
      helm:
        resetValues: false
        values:
          replicas: 2 # at least
          env: {valueFrom: {secretKeyRef: {name: db, key: url}}}
      properties:
        Ports:
          - {port: 80} # plain
          - {port: 443}`,
    );
    const bench = await applied({ 'p.yaml': SHOP, 's.yaml': text });
    const held = actionsOn(bench)[0].Properties;
    expect(held.Ports).toBe('[{"port":80},{"port":443}]');
    bench.editSteps(
      setProperties({
        [RESET]: '#{Reset}',
        [VALUES]: held[VALUES].replace('replicas: 2', 'replicas: 3'),
        Ports: '[{"port":80},{"port":8443}]',
      }),
    );
    expect((await bench.run('diff', '-f', bench.folder)).stdout).toMatch(
      /helm\.values\n[^~]*- +replicas: 3\n +\+ +replicas: 2/,
    );
    const { files } = await bench.pullAll();
    expect(files['s.yaml']).toBe(
      replaced(text, {
        '        resetValues: false\n': '',
        'replicas: 2': 'replicas: 3',
        '        Ports:': `        ${RESET}: "#{Reset}"\n        Ports:`,
        '443': '8443',
      }),
    );
  });

  it('take values from a ConfigMap, which pull edits and export makes again', async () => {
    const valuesFrom = { configMapKeyRef: { name: 'values', key: 'shop.yaml' } };
    const files = {
      ...withSteps([helmStep({ valuesFrom })]),
      'v.yaml': [configMap('values', { 'shop.yaml': 'a: 1\nb: 2\n' })],
    };
    const bench = await applied(files);
    const sources = (Value) => JSON.stringify([{ Type: 'InlineYaml', Value }]);
    expect(actionsOn(bench)[0].Properties[VALUES]).toBe(sources('a: 1\nb: 2\n'));
    bench.editSteps(setProperties({ [VALUES]: sources('a: 1\nb: 3\n') }));
    expect(documentsIn((await bench.pullAll()).files['v.yaml']!)[0].data).toEqual({ 'shop.yaml': 'a: 1\nb: 3\n' });

    const out = join(folderWith(), 'out');
    await bench.run('export', '--project', 'shop', '-o', out, '--script-files');
    expect(readFileSync(join(out, 'scripts/shop/chart.yaml'), 'utf8')).toBe('a: 1\nb: 3\n');
    expect(await bench.run('diff', '-f', out)).toMatchObject({ status: 0, stdout: '' });
  });

  it("keep a password in Helm's values out of an export, which still applies with no write", async () => {
    const { run, apply, octopus } = await applied(withSteps([helmStep({ values: 'db:\n  password: hunter2-x\n' })]));
    const { stdout } = await run('export', '--project', 'shop');
    expect(stdout).not.toContain('hunter2');
    octopus.resetRequests();
    expect((await apply(documentsIn(stdout))).status).toBe(0);
    expect(octopus.writes().filter(({ path }) => /deploymentprocess/i.test(path))).toEqual([]);
  });

  it("do not take a Secret that Helm's values name for one of their own", async () => {
    const values = { env: { secretKeyRef: { name: 'db', key: 'theirs' } } };
    const files = { ...withSteps([helmStep({ values })]), 's.yaml': [secret('db', { ours: 'a' })] };
    expect((await cli(['validate', '-f', folderWith(files)])).status).toBe(0);
  });

  it('are overridden by their fields where a process inherits them', async () => {
    const bench = await applied(withSteps([helmStep({ namespace: 'shop', releaseName: 'web' })]));
    const inheritFrom = { project: 'shop', overrides: [{ name: 'Chart', helm: { namespace: 'heir' } }] };
    const { status, stderr } = await bench.apply([
      project('heir'),
      deploymentProcess('heir', undefined, { inheritFrom }),
    ]);
    expect(status, stderr).toBe(0);
    expect(actionsOn(bench, 'heir')[0].Properties).toEqual({ ...actionsOn(bench)[0].Properties, [NAMESPACE]: 'heir' });
  });

  it('name their own field when they wait', async () => {
    const { apply } = await server();
    const { stderr } = await apply(
      withSteps([{ name: 'A', manual: { instructions: 'Go', teams: ['Nobody'] } }])['a.yaml'],
    );
    expect(stderr).toContain('spec.steps[A].manual.teams');
  });

  it('go to OCL as properties, and come back as blocks', async () => {
    const steps = [helmStep({ namespace: 'shop', values: 'a: 1\n' }, { retries: 2 })];
    const [folder, ocl] = [folderWith(withSteps(steps)), folderWith()];
    expect((await cli(['ocl', 'export', '-f', folder, '-o', ocl])).status).toBe(0);
    expect(filesIn(ocl)['deployment_process.ocl']).toContain(`${NAMESPACE} = "shop"`);
    const imported = documentsIn((await cli(['ocl', 'import', ocl, '--name', 'shop'])).stdout);
    expect(imported[1].spec.steps).toEqual(steps);
  });

  it.each([
    ['helm: {namspace: a}', 'helm.namspace: there is no such field. Did you mean "namespace"?'],
    ['helm: {wait: "#{Wait}"}', 'helm.wait: it must be true or false'],
    ['actionType: A\n      properties: {B: 1.10}', 'properties.B: '],
    ['helm:\n        values:\n          host: #{Host}', 'helm.values'],
  ])('are checked offline: %j', async (line, message) => {
    const folder = folderWith({ 'a.yaml': child('DeploymentProcess', `\n  steps:\n    - name: A\n      ${line}`) });
    const { status, stderr } = await cli(['validate', '-f', folder]);
    expect([status, stderr]).toEqual([1, expect.stringContaining(message)]);
  });
});
