/** `apply` writes what `diff` named, fails where it failed, and leaves nothing for it to show. */
import { describe, expect, it } from 'vitest';
import { dice, type Dice } from '../soak/dice.js';
import { issue } from '../support/certificates.js';
import { readExample } from '../support/examples.js';
import { deploymentProcess, manifest, packageStep, project, scriptStep, variableSet } from '../support/manifests.js';
import { expectAgreement } from './preview-support.js';
import { server } from './support.js';

const ENVIRONMENTS = ['Env A', 'Env B', 'Env C'];

/** Each name occurs in no other, so that text can be searched for it. */
function estateOf({ chance, pick, below }: Dice): any[] {
  const some = <T>(items: T[]) => items.filter(() => chance(0.6));
  const maybe = (fields: object) => (chance(0.5) ? fields : {});
  const notify = (name) => ({ name, stepTemplate: { name: 'Notify It', parameters: maybe({ 'Param X': 'hello' }) } });

  function family(id: string) {
    const [ship, run, beta, book] = ['Ship', 'Run', 'Beta', 'Book'].map((word) => `${word} ${id}`);
    const projectRef = { name: id };
    const scopes = [
      { environments: [pick(ENVIRONMENTS)] },
      { steps: [run] },
      { channels: [beta] },
      { processes: [book] },
    ];
    return [
      project(id, {
        ...{ name: `Proj ${id}`, tenantedDeploymentMode: 'TenantedOrUntenanted', templates: [{ name: `Slot ${id}` }] },
        ...maybe({ lifecycle: 'Cycle One', includedLibraryVariableSets: ['Lib One'] }),
        ...maybe({ deploymentSettings: { versioning: { donorPackage: { step: ship } } } }),
      }),
      deploymentProcess(id, [
        packageStep(ship, { environments: some(ENVIRONMENTS), ...maybe({ channels: [beta] }) }),
        scriptStep(run, maybe({ tenantTags: ['Tier Set/Gold Tag'] })),
        ...some([notify(`Tell ${id}`)]),
      ]),
      variableSet(id, [
        { name: 'Plain', value: 'edit me' },
        ...some(scopes).map((scope, index) => ({ name: `Scoped${index}`, value: 'x', scope })),
        ...some([{ name: 'Where', value: '$(octopus.environment:Env A)' }]),
      ]),
      manifest('OctopusChannel', id, {
        ...{ projectRef, name: beta, ...maybe({ isDefault: true }) },
        ...maybe({ rules: [{ packages: [{ step: ship }], preReleaseTag: '^beta' }] }),
      }),
      manifest('OctopusRunbook', id, {
        ...{ projectRef, name: book, steps: [scriptStep(`Sweep ${id}`), ...some([notify(`Warn ${id}`)])] },
        ...maybe({ publish: true, publishVariableChanges: chance(0.5) }),
      }),
    ];
  }

  return [
    ...ENVIRONMENTS.map((name, index) => manifest('OctopusEnvironment', `e${index}`, { name, description: 'edit me' })),
    manifest('OctopusTagSet', 'tier', { name: 'Tier Set', tags: [{ name: 'Gold Tag' }, { name: 'Iron Tag' }] }),
    manifest('OctopusLifecycle', 'cycle', { name: 'Cycle One', phases: [{ name: 'All', environments: ENVIRONMENTS }] }),
    manifest('VariableSet', 'lib', { library: { name: 'Lib One' }, variables: [{ name: 'Log', value: 'edit me' }] }),
    manifest('OctopusStepTemplate', 'notify', {
      ...{ name: 'Notify It', script: { syntax: 'Bash', body: 'edit me' } },
      parameters: [{ name: 'Param X' }, { name: 'Param Y', defaultValue: 'edit me' }],
    }),
    ...['p1', 'p2'].slice(0, 1 + below(2)).flatMap(family),
    project('base', { name: 'Proj base' }),
    deploymentProcess('base', [
      scriptStep('Common Step', { notes: 'edit me', environments: some(ENVIRONMENTS) }),
      notify('Tell all'),
    ]),
    project('heir'),
    deploymentProcess('heir', [], { inheritFrom: { project: 'Proj base' } }),
    manifest('OctopusTenant', 'acme', {
      ...{ tags: some(['Tier Set/Gold Tag']), projects: [{ name: 'Proj p1', environments: ['Env A'] }] },
      projectVariables: some([{ project: 'Proj p1', name: 'Slot p1', value: 'edit me' }]),
    }),
  ];
}

const OBJECTS = [
  ...ENVIRONMENTS,
  'Tier Set',
  'Cycle One',
  'Lib One',
  'Notify It',
  'Proj p1',
  'Proj base',
  'Beta p1',
  'Book p1',
];
const ENTRIES = ['Gold Tag', 'Param X', 'Ship p1', 'Run p1', 'Slot p1', 'Common Step'];

/** Every map in a value, with the list that holds it. */
function* mapsIn(value: any, list?: any[]): Generator<[any, any[] | undefined]> {
  if (typeof value !== 'object') return;
  if (!Array.isArray(value)) yield [value, list];
  for (const member of Object.values(value)) yield* mapsIn(member, Array.isArray(value) ? value : undefined);
}

/** The map that declares a name. Those that refer to one by `name` come later, or are in a list of projects. */
const declarationOf = (estate: any[], name: string) => [...mapsIn(estate)].find(([map]) => map.name === name);

const EDITS: ((estate: any[], dice: Dice) => void)[] = [
  function rename(estate, { pick, chance }) {
    const name = pick([...OBJECTS, ...ENTRIES])!;
    const [declaration] = declarationOf(estate, name) ?? [];
    if (!declaration) return;
    const [now, share] = [name.replace(' ', ' new '), pick([0, 0.5, 1, 1])!];
    declaration.name = now;
    if (ENTRIES.includes(name) && chance(0.7)) declaration.renamedFrom = name;
    for (const [index, each] of estate.entries()) {
      const follow = (key, value) =>
        typeof value === 'string' && key !== 'renamedFrom' ? value.replace(name, now) : value;
      if (chance(share)) estate[index] = JSON.parse(JSON.stringify(each, follow).replace(`"${name}":`, `"${now}":`));
    }
  },
  function renameToWhatIsTaken(estate) {
    estate[0].spec.name = 'Env Theirs';
  },
  function editText(estate, { pick }) {
    const index = pick([...estate.keys()].filter((each) => JSON.stringify(estate[each]).includes('edit me')))!;
    estate[index] = JSON.parse(JSON.stringify(estate[index]).replace('edit me', 'edit me again'));
  },
  function editTemplate(estate) {
    estate.find(({ kind }) => kind === 'OctopusStepTemplate').spec.script.body += '!';
  },
  function removeEntry(estate, { pick, chance }) {
    const name = pick(['Run p1', 'Slot p1', 'Iron Tag', 'Param Y', 'Tell p1', 'Scoped0', 'Plain'])!;
    const users = [...mapsIn(estate)].filter(([map]) => map.name === name || map.scope?.steps?.includes(name));
    for (const [map, list] of users.slice(0, chance(0.7) ? undefined : 1)) list?.splice(list.indexOf(map), 1);
  },
  function removeResource(estate, { pick }) {
    const index = estate.indexOf(pick(estate.filter(({ kind }) => /Channel|Runbook|Lifecycle|Tenant/.test(kind))));
    if (index >= 0) estate.splice(index, 1);
  },
];
const [rename] = EDITS;

const SEEDS = Array.from(
  { length: Number(process.env.SEEDS ?? 8) },
  (_, index) => Number(process.env.SEED ?? 1) + index,
);

describe('diff is what apply does', () => {
  it.for(SEEDS)('to a random estate and its edits, with seed %i', async (seed) => {
    const random = dice('preview', seed);
    const bench = await server();
    bench.person.post('environments', { Name: 'Env Theirs' });
    let estate = estateOf(random);
    expect((await expectAgreement(bench, random.shuffled(estate))).status).toBe(1);
    for (let round = 0; round < 3; round++) {
      estate = structuredClone(estate);
      for (let edits = 1 + random.below(3); edits > 0; edits--)
        random.pick([...EDITS, rename, rename])!(estate, random);
      await expectAgreement(bench, random.shuffled(estate));
    }
  });

  it('to the examples of every kind', async () => {
    const bench = await server();
    bench.octopus.makeAdministrator();
    await expectAgreement(bench, [...readExample('kinds'), (await issue('shop-tls')).secret]);
  });
});
