/**
 * For each sample: every permission of its least role is taken away, and limited, in turn. Each step must then end as
 * it does with the whole role, or with a message that names the permission and with nothing amiss.
 */
import { describe, expect, it } from 'vitest';
import { toProblem } from '../../src/engine/index.js';
import { knownTo, roleFor } from '../../src/kinds/permissions.js';
import { kindOf } from '../../src/kinds/registry.js';
import { COLLECTIONS, routeOf } from '../../src/octopus/collections.js';
import { mergeNeeds, type Need } from '../../src/octopus/permissions/needs.js';
import { dimensionsOf } from '../simulator/core/permissions.js';
import { profileOf } from '../simulator/profiles.js';
import { neededFor, neededOn } from '../support/least-role.js';
import { manifest } from '../support/manifests.js';
import { loadSamples, type Sample } from '../support/samples.js';
import { workbench } from '../support/workbench.js';

/** A refusal by Octopus names its permission by itself. It is silence that can mislead. */
const SILENT = { deniedListsAreEmpty: true, hiddenIsNotFound: true, putDropsHiddenVariables: true };
const GUID = /[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}|\d{4}-\d\d-\d\dT[\d:.]+/g;
const SCOPES = {
  ...{ Environments: 'Environment', Machines: 'Machine', Actions: 'Action' },
  ...{ Channels: 'Channel', TenantTags: 'TenantTag', Processes: 'ProcessOwner' },
};

/** What permissions are limited to, and a project that is beyond those limits. */
function addStrangers(person) {
  const ProjectGroupId = person.post('projectgroups', { Name: 'Elsewhere' }).Id;
  const LifecycleId = person.get('lifecycles').Items[0].Id;
  const [project] = ['Elsewhere', 'Theirs'].map((Name) =>
    person.post('projects', { Name, ProjectGroupId, LifecycleId }),
  );
  return {
    project: { projectIds: [project.Id] },
    group: { projectGroupIds: [person.post('projectgroups', { Name: 'Empty' }).Id] },
    environment: { environmentIds: [person.post('environments', { Name: 'Elsewhere' }).Id] },
    tenant: { tenantIds: [person.post('tenants', { Name: 'Elsewhere' }).Id] },
  };
}

/** People's secrets in every set, with each scope that it offers, so that there is something to lose. */
function addBystanders({ octopus, person }) {
  const owners = octopus.documents().filter(({ doc }) => doc.VariableSetId && !doc.IsVersionControlled);
  for (const { doc } of owners.filter(({ doc }) => doc.Name !== 'Elsewhere' && doc.ContentType !== 'ScriptModule')) {
    person.edit(`variables/${doc.VariableSetId}`, ({ Variables, ScopeValues }) => {
      const scopes = Object.entries(SCOPES).flatMap(([list, key]) =>
        ScopeValues[list].map(({ Id }) => ({ [key]: [Id] })),
      );
      for (const Scope of [{}, ...scopes]) Variables.push({ Name: 'Theirs', Type: 'Sensitive', Value: 'kept', Scope });
    });
  }
}

const formsOf = (sample: Sample) => [{}, sample.updated.spec].map((fields) => declare(sample, fields));

const needsIn = (sample: Sample) =>
  knownTo(profileOf(sample.profile).version, mergeNeeds(formsOf(sample).flatMap(neededFor)));

const declare = ({ kind, spec }: Sample, fields = {}) =>
  manifest(kind, 'sample', { ...spec, deletionPolicy: 'Delete', ...fields });

const serves = (need: Need, purposes: string[]) => need.uses.some(({ purpose }) => purposes.includes(purpose));

/** The ways to have less of one permission of a role. Its limits come one by one only if `oneByOne`. */
function* deprivations(need: Need, role: Need[], limits, { listsTheKind, oneByOne }) {
  const { permission, level } = need;
  const others = roleFor(role.filter((other) => other !== need));
  yield { how: `without ${permission} (${level})`, roles: [others], quirks: SILENT };
  const all = level === 'space' ? dimensionsOf(permission) : [];
  // To a permission that takes projects, a group is only another way to name them.
  const dimensions = all.filter((each) => each !== 'group' || !all.includes('project'));
  for (const by of oneByOne || all.length === 0 ? dimensions.map((each) => [each]) : [dimensions]) {
    const roles = [others, Object.assign({ space: [permission] }, ...by.map((each) => limits[each]))];
    const limited = { how: `with ${permission} limited by ${by.join(' and ')}`, isLimited: true, roles };
    yield { ...limited, quirks: SILENT };
    if (listsTheKind && !oneByOne) yield { ...limited, quirks: { ...SILENT, hiddenIsNotFound: false } };
  }
}

/** Takes a sample through its life with its whole role, and gives each step in a form that can be run again. */
async function stepsOf(sample: Sample, role: Need[], bench) {
  const { octopus, person, bindings } = bench;
  const sync = (fields?, overrides?) => async () => {
    const { problem, warnings, action, changes, drift } = await bench.sync(declare(sample, fields), overrides);
    return { problem: problem?.message, warnings, seen: [action, ...[...changes, ...drift].map(({ path }) => path)] };
  };
  const release = () =>
    bench.release(declare(sample)).then(
      (released) => ({ seen: [released] }),
      (error) => ({ problem: toProblem(error).message }),
    );

  /**
   * It starts from the present state, and leaves that as it is.
   * @param varies The purposes whose permissions are tried in turn. Another step tries the rest.
   */
  async function step(
    name: string,
    purposes: string[],
    task,
    { withStatus = true, oneByOne = false, varies = purposes } = {},
  ) {
    const [start, status] = [octopus.checkpoint(), new Map<string, unknown>(bindings)];
    function reset() {
      start.restore();
      bindings.clear();
      for (const entry of status) bindings.set(...entry);
    }
    async function run(roles, { goesOn = false } = {}) {
      if (!goesOn) reset();
      if (!goesOn && !withStatus) bindings.delete(`${sample.kind} default/sample`);
      octopus.grant(roles);
      const outcome = await task();
      octopus.makeAdministrator();
      return { ...outcome, stored: JSON.stringify(start.changed()).replace(GUID, '') };
    }
    const wanted = await run(roleFor(role));
    reset();
    return { name, purposes: ['observe', ...purposes], varies: ['observe', ...varies], oneByOne, run, wanted };
  }

  const create = await step('creation', ['create', 'change'], sync());
  await bench.sync(declare(sample));
  // What cannot be deleted loses its marker.
  const toDelete = sample.implicit || sample.single ? ['delete', 'change'] : ['delete'];
  const deletion = await step('deletion', toDelete, release);
  addBystanders(bench);
  // Its secrets go again after anyone's save.
  const { id } = await bench.sync(declare(sample));
  const risky = await step("deletion among people's secrets", toDelete, release, { oneByOne: true });
  const rest = await step('a pass at rest', [], sync(), { oneByOne: true });
  const restored = await step('a pass without status', ['change'], sync(), { withStatus: false, varies: [] });
  const update = await step('an update', ['change', 'check'], sync(sample.updated.spec));
  const own = `/${routeOf(kindOf(sample.kind).adapter(sample.spec).collection, octopus.spaceId).join('/')}/${id}`;
  person.edit(sample.outside.route?.(octopus.reveal(id), bench) ?? sample.single ?? own, (doc) =>
    sample.outside.edit(doc, bench),
  );
  const diff = await step('a diff', ['check'], sync({}, { dryRun: true }), { withStatus: false, varies: [] });
  const drift = await step('drift', ['change', 'check'], sync(), { varies: ['change'] });

  for (const { name, wanted } of [create, deletion, rest, update, drift]) expect(wanted.problem, name).toBeUndefined();
  expect(drift.wanted.seen).toContain(sample.outside.path);
  return [create, rest, restored, update, diff, drift, deletion, risky];
}

const gistOf = ({ problem, seen, stored }) => JSON.stringify({ problem, seen, stored });

/** What is wrong with the outcome of a step, if anything. */
async function faultOf(step, { roles, isLimited = false, quirks }, { permission }: Need, role: Need[]) {
  const { wanted } = step;
  const outcome = await step.run(roles);
  if (gistOf(outcome) === gistOf(wanted)) return undefined;
  const { problem, warnings = [], seen, stored } = outcome;
  const names = (text: string) => new RegExp(`\\b${permission}\\b`).test(text);

  if (!problem) {
    if (stored !== '{}') return `it stored something else: ${stored}`;
    if (warnings.some(names) && step.name === 'a diff') return undefined;
    // Where hidden reads as deleted, holding this would hold every deletion of what is truly gone.
    if (isLimited && quirks.hiddenIsNotFound && `${seen}` === 'untouched') return undefined;
    return `it saw ${seen}, not ${wanted.seen ?? wanted.problem}`;
  }
  if (!names(problem)) return `it said: ${problem}`;
  if (stored === '{}') return undefined;
  // What it got done before it was stopped must be a step towards the same end.
  const finished = await step.run(roleFor(role), { goesOn: true });
  const ends = [finished.stored, wanted.stored].map((text) => text.replace(/"Version":\d+/g, ''));
  return ends[0] === ends[1] ? undefined : `it ended with ${ends[0]}, not ${ends[1]}`;
}

async function faultsOf(sample: Sample, tried: Need[]): Promise<string[]> {
  const bench = await workbench({ logBodies: false, quirks: SILENT, profile: sample.profile });
  await sample.arrange?.(bench);
  await bench.apply(...(sample.given ?? []));
  const role = mergeNeeds(formsOf(sample).flatMap((form) => neededOn(bench.octopus, form)));
  const isTried = (need: Need) =>
    tried.some((each) => each.permission === need.permission && each.level === need.level);
  const limits = addStrangers(bench.person);
  const { view } = COLLECTIONS[kindOf(sample.kind).adapter(sample.spec).collection];
  const faults: string[] = [];
  for (const step of await stepsOf(sample, role, bench)) {
    // Those that are not declared for this step are all taken away at once.
    const declared = role.filter((need) => serves(need, step.purposes));
    const lean = gistOf(await step.run(roleFor(declared)));
    if (lean !== gistOf(step.wanted)) faults.push(`${step.name} needs more than is declared for it: ${lean}`);

    // A permission to write has no say in a step that writes nothing.
    const matters = (need: Need) =>
      step.wanted.stored !== '{}' || /View/.test(need.permission) || serves(need, ['observe']);
    for (const need of declared.filter((each) => isTried(each) && serves(each, step.varies) && matters(each))) {
      for (const less of deprivations(need, role, limits, {
        listsTheKind: need.permission === view,
        oneByOne: step.oneByOne && need.permission.includes('View'),
      })) {
        bench.octopus.configure({ quirks: less.quirks });
        const fault = await faultOf(step, less, need, role);
        if (fault) faults.push(`${step.name} ${less.how}: ${fault}`);
      }
    }
  }
  return faults;
}

describe('with fewer permissions, nothing is lost, doubled or falsely in sync', async () => {
  const triedOn = new Map<object, Set<string>>();
  for (const sample of (await loadSamples({ newer: true })).filter(({ kind }) => kindOf(kind))) {
    // A kind's further samples try only what they need for other reasons than its earlier ones.
    const adapter = kindOf(sample.kind).adapter(sample.spec);
    const earlier = triedOn.get(adapter) ?? new Set();
    const tried = needsIn(sample).filter((need) => !earlier.has(JSON.stringify(need)));
    triedOn.set(adapter, new Set([...earlier, ...tried.map((need) => JSON.stringify(need))]));
    if (tried.length === 0) continue;
    it(`${sample.kind}${sample.title ? ` (${sample.title})` : ''}`, async () => {
      expect(await faultsOf(sample, tried)).toEqual([]);
    });
  }
});
