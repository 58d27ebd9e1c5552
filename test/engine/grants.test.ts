/** Namespace A tries every kind, and every way to name an object, against B's objects and against those that nobody owns. */
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { Grant } from '../../src/engine/index.js';
import { NAMED_BY } from '../../src/engine/limits.js';
import { kindOf, kinds } from '../../src/kinds/registry.js';
import { referenceTo } from '../../src/references/index.js';
import {
  configMap,
  deploymentProcess,
  environment,
  fromSecret,
  manifest,
  project,
  scriptStep,
  secret,
  variableSet,
} from '../support/manifests.js';
import { loadSamples, type Sample } from '../support/samples.js';
import { workbench } from '../support/workbench.js';

const samples = await loadSamples({ newer: true });

const within = (namespace) => (document) => ({ ...document, metadata: { ...document.metadata, namespace } });
const [inA, inB] = [within('a'), within('b')];
const withSpec = (document, fields) => ({ ...document, spec: { ...document.spec, ...fields } });
const granted = (...grants) => ({
  grant: new Grant(
    'shared',
    grants.map((each) => ({ namespaces: ['a'], ...each })),
    'a',
  ),
});

const TAKING = { adopt: true, allowDestructive: true, deletionPolicy: 'Delete' };
const OBSERVING = { observeOnly: true };

/** It has written nothing, and shows nothing of what Octopus holds. */
function expectRefusal(outcome, reason = /^NotAllowed$/) {
  expect(outcome.problem?.reason ?? 'none', outcome.problem?.message).toMatch(reason);
  expect(outcome).toMatchObject({ writes: [], drift: [], changes: [] });
}

/** Adds what each refusal says that an administrator would, until there is none. Gives those grants. */
async function followAdvice(bench, document, overrides = {}) {
  const grants = [];
  for (;;) {
    const outcome = await bench.sync(document, { ...overrides, ...granted(...grants) });
    if (outcome.problem?.reason !== 'NotAllowed') return (expect(outcome.problem?.message).toBeUndefined(), grants);
    expectRefusal(outcome);
    const advice = parse(/add this to its grants: (.*)$/.exec(outcome.problem.message)[1]);
    expect(grants).not.toContainEqual(advice);
    grants.push(advice);
  }
}

/** Spelt out, so that a kind does not come to need no grant by accident. */
const needsNoGrant = ({ kind, spec }: Sample) =>
  !!spec.projectRef ||
  ['OctopusProject', 'OctopusTenant', 'OctopusScriptModule', 'VariableSet'].includes(kind) ||
  (kind === 'OctopusStepTemplate' && !spec.community);

describe.each(kinds.map(({ definition }) => definition.kind))('%s', (kind) => {
  // One sample for each form of the kind.
  const formOf = ({ spec }: Sample) => (spec.projectRef ? 'part' : kindOf(kind).adapter(spec));
  const forms = [...new Map(samples.filter((each) => each.kind === kind).map((each) => [formOf(each), each])).values()];

  async function setUp(sample: Sample, owner) {
    const bench = await workbench({ profile: sample.profile });
    await sample.arrange?.(bench);
    const given = sample.given ?? [];
    bench.put(...given.map(inA));
    await bench.apply(...given.map(owner));
    return { ...bench, given, declared: manifest(kind, 'sample', sample.spec) };
  }

  it('is declared only with a grant if it is shared, and stays as it is when that is taken away', async () => {
    expect(forms).not.toEqual([]);
    for (const sample of forms) {
      const bench = await setUp(sample, inA);
      const ours = inA(bench.declared);
      const grants = await followAdvice(bench, ours);
      expect(grants.flatMap((each) => each.kinds ?? [])).toEqual(needsNoGrant(sample) ? [] : [kind]);
      if (needsNoGrant(sample)) continue;

      const id = bench.idOf(ours);
      bench.octopus.resetRequests();
      expectRefusal(await bench.sync(withSpec(ours, sample.updated.spec), granted()));
      expect(bench.idOf(ours)).toBe(id);
      await expect(bench.release(withSpec(ours, TAKING), granted())).rejects.toMatchObject({ reason: 'NotAllowed' });
      expect(bench.octopus.writes()).toEqual([]);
    }
  });

  it('is never taken from another namespace, and from nobody only with a grant', async () => {
    for (const sample of forms) {
      const bench = await setUp(sample, inB);
      const theirs = inB(bench.declared);
      await bench.apply(theirs);
      // As if A's own OctopusProject had got hold of B's project.
      const parent = sample.spec.projectRef && inB(project(sample.spec.projectRef.name));
      const place = parent ? { projectId: bench.idOf(parent) } : {};

      bench.octopus.resetRequests();
      for (const grant of [granted(), granted({ kinds: [kind] }), granted({ kinds: ['*'] })]) {
        for (const fields of [TAKING, OBSERVING]) {
          const ours = inA(withSpec(bench.declared, fields));
          expectRefusal(await bench.sync(ours, { ...place, ...grant }), /^(NotAllowed|OwnedElsewhere)$/);
          await bench.release(ours, { ...place, ...grant }).catch((error) => expect(error.reason).toBe('NotAllowed'));
        }
      }
      expect(bench.octopus.writes()).toEqual([]);

      await bench.release(theirs);
      for (const each of bench.given.filter(({ kind }: any) => kindOf(kind)).reverse()) await bench.release(inB(each));
      for (const fields of [{}, TAKING, OBSERVING]) {
        const outcome = await bench.sync(inA(withSpec(bench.declared, fields)), { ...place, ...granted() });
        // Under any connection, a part is not written while its project has no marker.
        expectRefusal(outcome, parent && fields !== OBSERVING ? /^DependencyNotReady$/ : /^NotAllowed$/);
      }
      await bench.apply(
        ...bench.given.map((each: any) => inA(kindOf(each.kind) ? withSpec(each, { adopt: true }) : each)),
      );
      const grants = await followAdvice(bench, inA(withSpec(bench.declared, TAKING)));
      if (!parent) expect(grants).not.toEqual([]);
    }
  });
});

const sampleOf = (kind) => samples.find((each) => each.kind === kind);
const part = (kind, spec) => manifest(kind, 'prize', { name: 'Prize', projectRef: { name: 'prize' }, ...spec });

/** One object named "Prize" of each collection that not everyone may name. */
const PRIZES = {
  accounts: manifest('OctopusAccount', 'prize', {
    ...{ name: 'Prize', accountType: 'UsernamePassword', username: 'root' },
    password: fromSecret('prize', 'password'),
  }),
  certificates: manifest('OctopusCertificate', 'prize', {
    name: 'Prize',
    certificateData: sampleOf('OctopusCertificate').spec.certificateData,
  }),
  gitcredentials: manifest('OctopusGitCredential', 'prize', {
    ...{ name: 'Prize', username: 'bot' },
    password: fromSecret('prize', 'password'),
  }),
  libraryvariablesets: manifest('VariableSet', 'prize', {
    library: { name: 'Prize', templates: [{ name: 'Region' }] },
  }),
  projects: project('prize', { name: 'Prize', tenantedDeploymentMode: 'TenantedOrUntenanted' }),
  channels: part('OctopusChannel', {}),
  runbooks: part('OctopusRunbook', {}),
  projecttriggers: part('OctopusTrigger', {
    schedule: { cron: '0 0 6 * * *' },
    runRunbook: { runbook: 'Prize', environments: ['Live'] },
  }),
};

const mine = project('mine');
const variables = (variable) => [variableSet('mine', [{ name: 'It', ...variable }])];
const step = (fields) => [deploymentProcess('mine', [scriptStep('Run', fields)])];

/** The ways to put any object into A's own. The last manifest of each is the one that does it. */
const GENERAL_WAYS: Record<string, (target: { id: string; reference: string }) => object[]> = {
  'a reference in text': ({ reference }) => step({ notes: `See ${reference}` }),
  'its id': ({ id }) => variables({ value: id }),
  'its id in lower case': ({ id }) => step({ properties: { Any: id.toLowerCase() } }),
  'its id in JSON': ({ id }) => step({ properties: { Any: JSON.stringify({ it: [id] }) } }),
  'its id in an expression': ({ id }) => step({ properties: { Any: `#{if Yes}${id}#{/if}` } }),
  'its id in one branch of a condition': ({ id }) => variables({ value: `#{if Yes}${id}#{else}none#{/if}` }),
  'its id in a condition in JSON': ({ id }) =>
    variables({ value: JSON.stringify({ it: `#{unless Stage == "Test"}${id}#{else}none#{/unless}` }) }),
  'its id in JSON with escapes': ({ id }) => variables({ value: `["${id.replace('-', '\\u002d')}"]` }),
  'a ConfigMap': ({ id }) => [
    configMap('it', { id }),
    ...variables({ valueFrom: { configMapKeyRef: { name: 'it', key: 'id' } } }),
  ],
  'a Secret': ({ id }) => [secret('it', { id }), ...variables({ valueFrom: fromSecret('it', 'id') })],
  OCL: ({ id }) => [
    configMap('it', { ocl: `variable "It" {\n  value "${id}" {}\n}\n` }),
    variableSet('mine', undefined, { oclFrom: { configMapKeyRef: { name: 'it', key: 'ocl' } } }),
  ],
  'a step group': ({ reference }) => [
    manifest('OctopusStepGroup', 'it', { steps: [scriptStep('Run', { notes: reference })] }),
    deploymentProcess('mine', [{ name: 'Use', stepGroup: { name: 'it' } }]),
  ],
};

const live = { name: 'Prize', environments: ['Live'] };
const window = { start: '2098-01-01T00:00:00Z', end: '2099-01-01T00:00:00Z' };
const gitDependencies = [
  { repositoryUri: 'https://git.example.com/a.git', defaultBranch: 'main', gitCredential: 'Prize' },
];

/** The fields that take a name. */
const BY_NAME: Record<string, object[]> = {
  accounts: [
    ...variables({ type: 'UsernamePasswordAccount', value: 'Prize' }),
    ...step({ properties: { 'Octopus.Action.Azure.AccountId': 'prize' } }),
  ],
  certificates: variables({ type: 'Certificate', value: 'Prize' }),
  gitcredentials: step({ gitDependencies }),
  libraryvariablesets: [project('mine', { includedLibraryVariableSets: ['Prize'] })],
  projects: [
    manifest('OctopusTenant', 'acme', { projects: [live] }),
    manifest('OctopusDeploymentFreeze', 'for-ever', { ...window, projects: [live] }),
    manifest('OctopusSubscription', 'ears', { filter: { projects: ['Prize'] } }),
    ...step({ properties: { 'Octopus.Action.DeployRelease.ProjectId': 'Prize' } }),
    deploymentProcess('mine', undefined, { inheritFrom: { project: 'Prize' } }),
    variableSet('mine', undefined, { inheritFrom: { project: 'Prize' }, ...OBSERVING }),
  ],
};

async function withPrizes(owner: 'a' | 'b' | 'nobody') {
  const bench = await workbench();
  const inOwner = owner === 'a' ? inA : inB;
  const sources = [secret('prize', { password: 'planted-password' }), ...sampleOf('OctopusCertificate').given];
  const content = [
    deploymentProcess('prize', [scriptStep('Theirs')]),
    variableSet('prize', [{ name: 'Theirs', value: '1' }]),
  ];
  content[1].metadata.name = 'prize-variables';
  await bench.apply(...[environment('Live'), ...sources, ...Object.values(PRIZES), ...content].map(inOwner), inA(mine));
  const ids = Object.fromEntries(Object.entries(PRIZES).map(([key, each]) => [key, bench.idOf(inOwner(each))]));
  if (owner === 'nobody') for (const each of Object.values(PRIZES).reverse()) await bench.release(inOwner(each));
  return { ...bench, ids };
}

it('has a prize for each collection that not everyone may name', () => {
  const guarded = Object.keys(NAMED_BY).filter((collection) => NAMED_BY[collection] !== 'anyone');
  expect(Object.keys(PRIZES).sort()).toEqual(guarded.sort());
});

describe.each(['b', 'nobody', 'a'] as const)('an object that %s owns', (owner) => {
  it.each(Object.keys(PRIZES))(
    `among the %s is named ${owner === 'a' ? 'freely' : 'only with a grant'}`,
    async (collection) => {
      const bench = await withPrizes(owner);
      const isPart = NAMED_BY[collection] === 'itsProject';
      const reference = referenceTo(collection as any, 'Prize', isPart ? 'Prize' : undefined);
      const tries = [
        ...Object.values(GENERAL_WAYS).map((way) => way({ id: bench.ids[collection], reference })),
        ...(BY_NAME[collection] ?? []).map((document) => [document]),
      ].map((documents) => documents.map(inA));
      const sharedKinds = { kinds: ['OctopusDeploymentFreeze', 'OctopusSubscription'] };
      const uses = (name) => ({ uses: { [isPart ? 'project' : NAMED_BY[collection]]: [name] } });
      const attempt = (documents, ...grants) => (
        bench.put(...documents),
        bench.sync(documents.at(-1), granted(sharedKinds, ...grants))
      );

      for (const documents of owner === 'a' ? [] : tries) {
        const outcome = await attempt(documents, uses('Other'), { namespaces: ['b'], ...uses('*') });
        expectRefusal(outcome);
        expect(JSON.stringify(outcome)).not.toContain('Theirs');
      }
      for (const documents of tries) {
        const outcome = await attempt(documents, ...(owner === 'a' ? [] : [uses('Pri*')]));
        expect(outcome.problem?.message, JSON.stringify(documents)).toBeUndefined();
      }
    },
  );
});

describe('what a namespace may name', () => {
  it('is not widened by a project that it inherits from, nor by the default of a step template', async () => {
    const bench = await withPrizes('b');
    const parameters = [{ name: 'Login', defaultValue: '$(octopus.account:Prize)' }];
    await bench.apply(
      inB(project('template')),
      inB(variableSet('template', [{ name: 'It', type: 'UsernamePasswordAccount', value: 'Prize' }])),
      inB(manifest('OctopusStepTemplate', 'login', { script: { syntax: 'Bash', body: 'true' }, parameters })),
    );
    for (const document of [
      variableSet('mine', undefined, { inheritFrom: { project: 'template' } }),
      deploymentProcess('mine', [{ name: 'Login', stepTemplate: { name: 'login' } }]),
    ]) {
      const grants = await followAdvice(bench, inA(document));
      expect(grants.at(-1)).toEqual({ namespaces: ['a'], uses: { account: ['Prize'] } });
    }
  });

  it('does not include an id that names nothing yet, but a script may mention any', async () => {
    const bench = await withPrizes('b');
    expectRefusal(await bench.sync(inA(variables({ value: 'Accounts-999' })[0]), granted()));
    const script = { syntax: 'Bash', body: `curl /api/projects/${bench.ids.projects} token-bucket` };
    const properties = { Mode: 'token-bucket', Ours: `#{if Caller == "${bench.ids.projects}"}no#{else}yes#{/if}` };
    expect(await followAdvice(bench, inA(step({ script, properties })[0]))).toEqual([]);
  });

  it('does not limit what a person has added, unless the spec asks for it too', async () => {
    const bench = await withPrizes('b');
    const sets = [bench.ids.libraryvariablesets];
    bench.person.edit(`projects/${bench.idOf(inA(mine))}`, (doc) => (doc.IncludedLibraryVariableSetIds = sets));
    const ignoring = { includedLibraryVariableSets: [], ignore: ['includedLibraryVariableSets'] };
    for (const fields of [{ description: 'Edited' }, ignoring])
      expect(await followAdvice(bench, inA(project('mine', fields)))).toEqual([]);
    expect(bench.octopus.reveal(bench.idOf(inA(mine))).IncludedLibraryVariableSetIds).toEqual(sets);
    expectRefusal(await bench.sync(inA(project('mine', { includedLibraryVariableSets: ['Prize'] })), granted()));
  });

  it("never includes another namespace's project to inherit from, even for an observer with its own connection", async () => {
    const bench = await withPrizes('b');
    bench.person.post('projects', { Name: 'stray', ProjectGroupId: 'ProjectGroups-1', LifecycleId: 'Lifecycles-1' });
    await bench.apply(inA(project('stray', OBSERVING)));
    const heir = inA(deploymentProcess('stray', undefined, { inheritFrom: { project: 'Prize' }, ...OBSERVING }));
    for (const overrides of [{}, granted({ kinds: ['*'] })]) expectRefusal(await bench.sync(heir, overrides));
  });
});

describe('project groups', () => {
  async function withGroups() {
    const bench = await workbench();
    const group = (Name) => bench.person.post('projectgroups', { Name }).Id;
    const ids = Object.fromEntries(['Payments', 'Free', 'Used', 'Reserved'].map((name) => [name, group(name)]));
    await bench.apply(
      ...[manifest('OctopusProjectGroup', 'declared'), project('one', { projectGroup: 'Used' }), project('two')].map(
        inB,
      ),
    );
    const inGroup = (projectGroup, fields = {}) => inA(project('mine', { projectGroup, ...fields }));
    return { ...bench, ids, inGroup };
  }

  it("are closed to a namespace when they are another's", async () => {
    const { sync, inGroup } = await withGroups();
    const others = granted(
      { namespaces: ['b'], projectGroups: ['Reserved'] },
      { namespaces: ['c'], projectGroups: ['*'] },
    );
    for (const name of ['declared', 'Used', 'Reserved']) expectRefusal(await sync(inGroup(name), others));
    for (const name of [undefined, 'Free']) expect((await sync(inGroup(name), others)).problem).toBeUndefined();
    expectRefusal(await sync(inGroup('Used'), others));
  });

  it('that are granted hold all its projects, and there it may adopt', async () => {
    const { person, sync, ids, inGroup } = await withGroups();
    const payments = granted({ projectGroups: ['Pay*'] });
    for (const name of [undefined, 'Free']) expectRefusal(await sync(inGroup(name), payments));

    const { Id } = person.post('projects', { Name: 'mine', ProjectGroupId: ids.Free, LifecycleId: 'Lifecycles-1' });
    expectRefusal(await sync(inGroup('Payments', TAKING), payments));
    person.edit(`projects/${Id}`, (doc) => (doc.ProjectGroupId = ids.Payments));
    expect(await sync(inGroup('Payments', TAKING), payments)).toMatchObject({ id: Id, action: 'updated' });
  });

  it('that are taken away leave a project and its parts as they are, until it moves', async () => {
    const { octopus, apply, sync, release, inGroup } = await withGroups();
    const channel = inA(manifest('OctopusChannel', 'beta', { projectRef: { name: 'mine' }, ...TAKING }));
    await apply(inGroup('Free'), channel);
    const payments = granted({ projectGroups: ['Payments'] });
    octopus.resetRequests();
    for (const document of [channel, inGroup('Free', TAKING)]) {
      expectRefusal(await sync(document, payments));
      await expect(release(document, payments)).rejects.toMatchObject({ reason: 'NotAllowed' });
    }
    expect(octopus.writes()).toEqual([]);
    for (const document of [inGroup('Payments'), channel])
      expect((await sync(document, payments)).problem).toBeUndefined();
  });
});
