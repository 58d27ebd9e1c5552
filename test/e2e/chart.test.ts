import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, inject, it } from 'vitest';
import { parse, parseAllDocuments, stringify } from 'yaml';
import { FINALIZER } from '../../src/api/meta.js';
import { KubeClient, loadKubeConfig } from '../../src/kube/kube.js';
import { chartDir, installChart, operatorNamespace, operatorUser } from '../cluster/chart.js';
import { startControlPlane } from '../cluster/control-plane.js';
import { run } from '../cluster/process.js';
import { manifest } from '../support/manifests.js';
import { conditionOf, connectionTo, operatorFor, simulator } from './harness.js';

const group = 'octopus-operator.dev';
const readYaml = (...path) => parse(readFileSync(join(...path), 'utf8'));
const crds = readdirSync('crds').map((file) => readYaml('crds', file));
const namespacedKinds = crds.filter((crd) => crd.spec.scope === 'Namespaced').map((crd) => crd.spec.names.plural);

const REVIEWS = {
  apiVersion: 'authorization.k8s.io/v1',
  kind: 'SubjectAccessReview',
  plural: 'subjectaccessreviews',
  namespaced: false,
};

let cluster, client;
beforeAll(async () => {
  cluster = await startControlPlane();
  client = new KubeClient(loadKubeConfig(cluster.kubeconfig));
});
afterAll(() => {
  client?.close();
  return cluster?.stop();
});

const helm = (args, values = {}) => cluster.helm([...args, '--values', '-'], { input: JSON.stringify(values) });
const get = async (...args) => JSON.parse(await cluster.kubectl(['get', ...args, '--output', 'json']));
const create = (object, ...flags) =>
  cluster.kubectl(['create', '--filename', '-', '--output', 'json', ...flags], { input: JSON.stringify(object) });

async function render(values = {}) {
  const text = await helm(['template', 'octopus-operator', chartDir], { crds: { enabled: false }, ...values });
  const objects = parseAllDocuments(text).map((document) => document.toJS());
  return (kind) => objects.filter((object) => object?.kind === kind);
}

/** Asks the API server whether `user` may do something like "patch octopusprojects/status". */
async function may(user, action, namespace?) {
  const [verb, target, name] = action.split(' ');
  const [resource, subresource] = target.split('/');
  const groups = {
    customresourcedefinitions: 'apiextensions.k8s.io',
    leases: 'coordination.k8s.io',
    rolebindings: 'rbac.authorization.k8s.io',
  };
  const isOurs = crds.some((crd) => crd.spec.names.plural === resource);
  const resourceAttributes = { verb, group: isOurs ? group : groups[resource], resource, subresource, name, namespace };
  return (await client.create(REVIEWS, { metadata: {}, spec: { user, resourceAttributes } })).status.allowed;
}

async function expectAccess(user, namespace, expected) {
  const ask = async () => {
    const answers = {};
    for (const action of Object.keys(expected)) answers[action] = await may(user, action, namespace);
    return answers;
  };
  await expect.poll(ask).toEqual(expected);
}

describe('values', () => {
  it('has the version of the package, and passes helm lint', async () => {
    const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
    expect(readYaml(chartDir, 'Chart.yaml')).toMatchObject({ version, appVersion: version });
    expect(await cluster.helm(['lint', '--strict', chartDir])).toContain('0 chart(s) failed');
  });

  it('are all in values.yaml, where they are documented', () => {
    const missing = (schema, values, path) =>
      Object.entries(schema.properties ?? {}).flatMap(([key, child]) =>
        key in values ? missing(child, values[key], `${path}${key}.`) : path + key,
      );
    // These are defined by Helm and Kubernetes.
    const foreign = ['resources.claims', 'global', 'enabled'];
    expect(missing(readYaml(chartDir, 'values.schema.json'), readYaml(chartDir, 'values.yaml'), '')).toEqual(foreign);
  });

  it.each([
    [{ replicas: 3 }, /additional properties 'replicas' not allowed/],
    [{ crds: { kep: true } }, /'\/crds': additional properties 'kep' not allowed/],
    [{ watchNamespaces: 'a,b' }, /'\/watchNamespaces': got string, want array/],
    [{ installation: 'two words' }, /'\/installation'/],
    [{ installation: 'cli' }, /`installation` cannot be "cli"/],
    [{ feedInterval: 'soon' }, /'\/feedInterval'/],
    [{ allowedUrls: ['octopus.example.com'] }, /'\/allowedUrls\/0'/],
    [{ watchNamespaces: ['shop'] }, /Set `installation` with `watchNamespaces`/],
    [{ serviceMonitor: { enabled: true }, metrics: { enabled: false } }, /needs `metrics.enabled`/],
    [{ serviceAccount: { create: false } }, /Set `serviceAccount.name`/],
    [{ shards: ['a', 'b'].map((name) => ({ name, selector: 'x=y' })) }, /Two `shards` have the selector "x=y"/],
  ])('refuses %j', async (values, message) => {
    await expect(render(values)).rejects.toThrow(message);
  });

  it('passes text to the operator as it was written', async () => {
    const notice = 'Don\'t: "edit" {{ .Values }} #here\nAsk $(POD_NAMESPACE) <é> for $5';
    const values = { notice, removalDelay: '2m', clusterConnections: { fallbackDelay: '1m' } };
    const [deployment] = (await render(values))('Deployment');
    expect(deployment.spec.template.spec.containers[0].args).toContain('--removal-delay=2m');
    expect(deployment.spec.template.spec.containers[0].args).toContain('--fallback-delay=1m');
    expect(deployment.spec.template.spec.containers[0].args).toContain(`--notice=${notice.split('$').join('$$')}`);
  });

  it('lets the pods reach DNS, also on OpenShift', async () => {
    const [policy] = (await render({ networkPolicy: { enabled: true } }))('NetworkPolicy');
    const dns = [53, 5353].flatMap((port) => ['UDP', 'TCP'].map((protocol) => ({ port, protocol })));
    expect(policy.spec.egress[0].ports).toEqual(expect.arrayContaining(dns));
  });

  it('gives each shard its own pods, budget, Lease and selector', async () => {
    const shards = [
      { name: 'main', selector: '!shard' },
      { name: 'retail', selector: 'shard in (retail, web)' },
    ];
    const ofKind = await render({ shards });
    const pods = ofKind('Deployment').map((deployment) => deployment.spec.template);
    expect(pods.map((pod) => pod.spec.containers[0].args.slice(-2))).toEqual([
      ['--lease-name=octopus-operator-main', '--shard-selector=!shard'],
      ['--lease-name=octopus-operator-retail', '--shard-selector=shard in (retail, web)'],
    ]);
    const selected = ({ spec }) =>
      pods.map(({ metadata }) => Object.entries(spec.selector.matchLabels).every(([k, v]) => metadata.labels[k] === v));
    for (const kind of ['Deployment', 'PodDisruptionBudget']) {
      expect(ofKind(kind).map(selected)).toEqual([
        [true, false],
        [false, true],
      ]);
    }
  });

  it('renders alerts, a dashboard and a ServiceMonitor that finds the Service', async () => {
    const on = { enabled: true };
    const ofKind = await render({ serviceMonitor: on, prometheusRule: on, grafanaDashboard: on });
    const [[service], [monitor]] = [ofKind('Service'), ofKind('ServiceMonitor')];
    expect(service.metadata.labels).toMatchObject(monitor.spec.selector.matchLabels);
    expect(monitor.spec.endpoints).toMatchObject([{ port: service.spec.ports[0].name, honorLabels: true }]);
    const { rules } = ofKind('PrometheusRule')[0].spec.groups[0];
    expect(rules[0].expr).toMatch(/ < 1$/);
    for (const rule of rules) expect(rule.expr).toContain(`job="${service.metadata.name}"`);
    expect(JSON.parse(ofKind('ConfigMap')[0].data['octopus-operator.json']).uid).toBe('octopus-operator');
  });
});

describe('a release, from install to uninstall', () => {
  const release = ['octopus-operator', '--namespace', operatorNamespace];
  const project = (name, spec = {}) => ({
    apiVersion: `${group}/v1alpha1`,
    kind: 'OctopusProject',
    metadata: { name, namespace: 'default' },
    spec,
  });

  beforeAll(async () => {
    await installChart(cluster, { networkPolicy: { enabled: true }, grafanaDashboard: { enabled: true } });
    await create(project('kept', { description: 'Outlives the release' }));
  });

  it('installs the generated CRDs as they are', async () => {
    const schemas = (list) => Object.fromEntries(list.map((crd) => [crd.metadata.name, crd.spec.versions[0].schema]));
    expect(schemas((await get('crds')).items)).toEqual(schemas(crds));
  });

  it('leaves room under the 1 MiB that Helm can store of a release', async () => {
    const secret = await get('secret', 'sh.helm.release.v1.octopus-operator.v1', '--namespace', operatorNamespace);
    expect(Buffer.from(secret.data.release, 'base64').length).toBeLessThan(800 * 1024);
  });

  it('runs two pods under a budget, which the restricted Pod Security profile admits', async () => {
    const { spec } = await get('deployment', ...release);
    expect(spec.replicas).toBe(2);
    expect((await get('poddisruptionbudget', ...release)).spec.selector).toEqual(spec.selector);

    await cluster.kubectl(['label', 'namespace', operatorNamespace, 'pod-security.kubernetes.io/enforce=restricted']);
    const metadata = { name: 'trial', namespace: operatorNamespace };
    const admit = (podSpec) => create({ apiVersion: 'v1', kind: 'Pod', metadata, spec: podSpec }, '--dry-run=server');
    await expect
      .poll(() => admit({ ...spec.template.spec, securityContext: {} }).catch(String))
      .toMatch(/violates PodSecurity "restricted/);
    expect(JSON.parse(await admit(spec.template.spec)).metadata.name).toBe('trial');
  });

  it('lets the operator do its work and no more', async () => {
    await expectAccess(operatorUser, 'default', {
      ...Object.fromEntries(namespacedKinds.map((kind) => [`watch ${kind}`, true])),
      'patch octopusprojects': true,
      'patch octopusprojects/status': true,
      'create variablesets': true,
      'delete deploymentprocesses': true,
      'watch secrets': true,
      'create events': true,
      'create octopusconnections': false,
      'delete octopusconnections': false,
      'deletecollection octopusprojects': false,
      'create secrets': false,
      'patch configmaps': false,
      'create serviceaccounts/token': false,
      'update leases': false,
      'create pods': false,
      'create rolebindings': false,
    });
    await expectAccess(operatorUser, operatorNamespace, {
      'update leases': true,
      'create secrets': true,
      'update secrets': false,
      'delete secrets': false,
    });
    await expectAccess(operatorUser, undefined, {
      'watch clusteroctopusconnections': true,
      'patch clusteroctopusconnections/status': true,
      'get namespaces kube-system': true,
      'create clusteroctopusconnections': false,
      'list namespaces': false,
      [`get customresourcedefinitions octopusprojects.${group}`]: true,
      [`delete customresourcedefinitions octopusprojects.${group}`]: false,
    });
  });

  it.each([
    ['view', false],
    ['edit', true],
    ['admin', true],
  ])(
    'adds its kinds to the %s role, without status, cluster connections, users or their roles',
    async (role, writes) => {
      await cluster.kubectl(['create', 'clusterrolebinding', `a-${role}`, `--clusterrole=${role}`, `--user=${role}`]);
      await expectAccess(role, 'default', {
        'list octopusprojects': true,
        'create octopusconnections': writes,
        'delete variablesets': writes,
        'create octopusdeploymentfreezes': writes,
        'list octopususers': true,
        ...Object.fromEntries(
          ['create', 'update', 'patch', 'delete', 'deletecollection'].flatMap((verb) => [
            [`${verb} octopususers`, false],
            [`${verb} octopususerroles`, false],
          ]),
        ),
        'patch octopusprojects/status': false,
        'update octopusprojects/status': false,
      });
      await expectAccess(role, undefined, {
        'create clusteroctopusconnections': false,
        'create clusteroctopusstepgroups': false,
      });
    },
  );

  it('upgrades the CRDs, and takes a new kind into its roles', async () => {
    const newer = join(cluster.dir, 'newer-chart');
    cpSync(chartDir, newer, { recursive: true });
    const crd = readYaml(newer, 'files/crds/octopusprojects.yaml');
    crd.spec.versions[0].schema.openAPIV3Schema.properties.spec.properties.novelty = { type: 'string' };
    writeFileSync(join(newer, 'files/crds/octopusprojects.yaml'), stringify(crd));
    crd.metadata.name = `novelties.${group}`;
    crd.spec.names = { kind: 'Novelty', plural: 'novelties' };
    writeFileSync(join(newer, 'files/crds/novelties.yaml'), stringify(crd));

    const tryNewField = () => create(project('newer', { novelty: 'yes' }), '--dry-run=server');
    await expect(tryNewField()).rejects.toThrow(/unknown field "spec.novelty"/);
    await helm(['upgrade', ...release, newer], { rbac: { serviceAccountTokens: true } });
    await expect.poll(tryNewField).toContain('"novelty": "yes"');
    await expect.poll(() => cluster.kubectl(['get', 'novelties', '--as', operatorUser])).toBe('');
    await expectAccess(operatorUser, 'default', { 'create serviceaccounts/token': true });
  });

  it('keeps the CRDs and their resources on uninstall, and takes them back on a new install', async () => {
    await cluster.helm(['uninstall', ...release]);
    const kinds = 'deployments,services,serviceaccounts,roles,rolebindings,clusterroles,clusterrolebindings,pdb';
    const left = () => get(kinds, '--all-namespaces', '--selector', 'app.kubernetes.io/name=octopus-operator');
    await expect.poll(async () => (await left()).items).toEqual([]);
    expect((await get('octopusproject', 'kept')).spec.description).toBe('Outlives the release');

    await installChart(cluster, { crds: { keep: false } });
    expect((await get('octopusproject', 'kept')).spec.description).toBe('Outlives the release');
  });

  it('keeps to the listed namespaces in namespaced mode', async () => {
    const values = { watchNamespaces: ['shop', 'bank'], installation: 'team', crds: { enabled: false } };
    const ofKind = await render(values);
    expect([...ofKind('ClusterRole'), ...ofKind('ClusterRoleBinding')]).toEqual([]);
    expect(ofKind('Deployment')[0].spec.template.spec.containers[0].args).toEqual(
      expect.arrayContaining(['--watch-namespaces=shop,bank', '--no-cluster-connections', '--installation=team']),
    );

    for (const name of ['shop', 'bank', 'team']) await cluster.kubectl(['create', 'namespace', name]);
    await helm(['install', 'team', chartDir, '--namespace', 'team'], values);
    const user = 'system:serviceaccount:team:team-octopus-operator';
    for (const name of ['shop', 'bank']) {
      await expectAccess(user, name, { 'watch secrets': true, [`get namespaces ${name}`]: true });
    }
    await expectAccess(user, 'team', { 'get secrets octopus-operator-key': true, 'get secrets other': false });
    await expectAccess(user, 'default', { 'get secrets': false, 'list octopusprojects': false });
    await expectAccess(user, undefined, { 'list secrets': false, 'list clusteroctopusconnections': false });

    await expectAccess(user, undefined, { 'list clusteroctopusstepgroups': false });
    await helm(['upgrade', 'team', chartDir, '--namespace', 'team'], { ...values, rbac: { clusterKinds: true } });
    await expectAccess(user, undefined, {
      'watch clusteroctopusstepgroups': true,
      'patch clusteroctopusstepgroups': false,
      'list clusteroctopusconnections': false,
    });
  });

  describe('when a CRD is deleted', () => {
    const policy = { deletionPolicy: 'Delete' };
    const crdGone = (plural) => expect.poll(() => get('crd', `${plural}.${group}`).catch(String)).toMatch(/NotFound/);
    const deleteCrd = (plural) => cluster.kubectl(['delete', 'crd', `${plural}.${group}`, '--wait=false']);
    const apply = (namespace, ...items) =>
      cluster.kubectl(['apply', '--namespace', namespace, '--filename', '-'], {
        input: JSON.stringify({ apiVersion: 'v1', kind: 'List', items }),
      });
    const isReady = (resource) => conditionOf(resource)?.status === 'True';
    const ready = (namespace, kinds) =>
      expect.poll(async () => (await get(kinds, '--namespace', namespace)).items.every(isReady)).toBe(true);
    const restoreCrd = async (plural) => {
      await create(crds.find((crd) => crd.spec.names.plural === plural));
      await expect
        .poll(() => cluster.kubectl(['get', '--raw', `/apis/${group}/v1alpha1/${plural}`]))
        .toContain('items');
    };
    const start = (kubeconfig, namespace) =>
      operatorFor([namespace], ['--installation', 'team', '--no-leader-elect'], { kubeconfig });

    it('Octopus is left as it is by an operator that runs, or that starts later, with or without the right to read CRDs', async () => {
      const octopus = await simulator();
      const wide = await cluster.kubeconfigFor(operatorNamespace, 'octopus-operator');
      const narrow = await cluster.kubeconfigFor('team', 'team-octopus-operator');
      await cluster.kubectl(['create', 'namespace', 'wide']);
      const startBoth = () => [start(wide, 'wide'), start(narrow, 'shop')];
      const operators = startBoth();
      for (const namespace of ['wide', 'shop']) {
        const set = manifest('OctopusProjectSet', 'set', {
          ...policy,
          generators: [{ list: [{ name: `${namespace}-row` }] }],
          template: [{ kind: 'OctopusProject', metadata: { name: '$(row.name)' } }],
        });
        const others = ['OctopusEnvironment', 'OctopusProjectGroup', 'OctopusTagSet'].map((kind) =>
          manifest(kind, namespace, policy),
        );
        await apply(
          namespace,
          ...connectionTo(octopus),
          set,
          ...others,
          manifest('OctopusEnvironment', `${namespace}-meant`, policy),
        );
        await ready(namespace, 'octopusprojectsets,octopusenvironments,octopusprojectgroups,octopustagsets');
        await cluster.kubectl(['delete', 'octopusenvironment', `${namespace}-meant`, '--namespace', namespace]);
      }
      expect(octopus.writes().filter(({ method }) => method === 'DELETE')).toHaveLength(2);
      octopus.resetRequests();

      const running = ['octopusenvironments', 'octopusprojectsets'];
      for (const plural of running) await deleteCrd(plural);
      for (const plural of running) await crdGone(plural);
      await expect.poll(async () => (await get('octopusprojects', '--all-namespaces')).items).toHaveLength(1);
      expect(octopus.writes()).toEqual([]);

      await Promise.all(operators.map((operator) => operator.stop()));
      await cluster.kubectl([
        'patch',
        'octopustagset',
        'shop',
        '--namespace',
        'shop',
        '--type=merge',
        '--patch={"metadata":{"finalizers":null}}',
      ]);
      for (const plural of ['octopusprojectgroups', 'octopustagsets']) await deleteCrd(plural);
      // The usual advice for a CRD that hangs. It leaves the resources in etcd, marked as deleted.
      await expect
        .poll(async () => (await get('octopustagset', 'wide', '--namespace', 'wide')).metadata.deletionTimestamp)
        .toBeDefined();
      await cluster.kubectl([
        'patch',
        'crd',
        `octopustagsets.${group}`,
        '--type=merge',
        '--patch={"metadata":{"finalizers":null}}',
      ]);
      await crdGone('octopustagsets');
      for (const plural of [...running, 'octopustagsets']) await restoreCrd(plural);
      expect((await get('octopustagsets', '--all-namespaces')).items).toHaveLength(1);

      startBoth();
      await crdGone('octopusprojectgroups');
      await expect.poll(async () => (await get('octopustagsets', '--all-namespaces')).items).toEqual([]);
      // Its marker is still there, so a resource that is applied again needs no adopt.
      await apply('wide', manifest('OctopusEnvironment', 'wide', policy));
      await ready('wide', 'octopusenvironments');
      expect(octopus.writes()).toEqual([]);
    });

    it('by an uninstall that is told not to keep them, a hook frees the resources that the operator held', async () => {
      await apply('default', { ...project('held', policy), metadata: { name: 'held', finalizers: [FINALIZER] } });
      const uninstalled = cluster.helm(['uninstall', ...release]);
      const job = ['job', 'octopus-operator-remove-crds', '--namespace', operatorNamespace];
      await expect.poll(() => get(...job)).toBeDefined();

      // This control plane runs no pods, so the test stands in for the kubelet and the Job controller.
      const { spec } = (await get(...job)).spec.template;
      await create(
        { apiVersion: 'v1', kind: 'Pod', metadata: { name: 'hook', namespace: operatorNamespace }, spec },
        '--dry-run=server',
      );
      const env = {
        ...process.env,
        KUBECONFIG: await cluster.kubeconfigFor(operatorNamespace, spec.serviceAccountName),
      };
      await expect(run(process.execPath, [inject('cli'), 'remove-crds'], { env })).rejects.toThrow('--yes');
      await run(process.execPath, [inject('cli'), ...spec.containers[0].args], { env });
      const now = new Date().toISOString();
      const conditions = ['SuccessCriteriaMet', 'Complete'].map((type) => ({ type, status: 'True' }));
      const status = { startTime: now, completionTime: now, succeeded: 1, conditions };
      await cluster.kubectl([
        'patch',
        ...job,
        '--subresource=status',
        '--type=merge',
        `--patch=${JSON.stringify({ status })}`,
      ]);
      await uninstalled;

      // The kind that the upgrade added is in no later release.
      expect((await get('crds')).items.map(({ spec }) => spec.names.kind)).toEqual(['Novelty']);
      const selector = 'app.kubernetes.io/instance=octopus-operator';
      expect(
        (await get('jobs,clusterroles,clusterrolebindings', '--all-namespaces', '--selector', selector)).items,
      ).toEqual([]);
    });
  });
});
