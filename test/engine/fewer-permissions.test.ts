/**
 * For each sample: every permission of its least role is taken away, and limited, in turn. Each step must then end as
 * it does with the whole role, or with a message that names the permission and with nothing amiss.
 */
import { describe, expect, it } from 'vitest';
import { roleFor } from '../../src/kinds/permissions.js';
import { kindOf } from '../../src/kinds/registry.js';
import { toProblem } from '../../src/engine/index.js';
import { routeOf } from '../../src/octopus/collections.js';
import type { Need } from '../../src/octopus/needs.js';
import { dimensionsOf } from '../simulator/core/permissions.js';
import { neededFor } from '../support/least-role.js';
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

function* deprivations(needs: Need[], limits, ownView) {
  for (const need of needs) {
    const { permission, level } = need;
    const others = roleFor(needs.filter((other) => other !== need));
    yield { need, how: `without ${permission} (${level})`, roles: [others], quirks: SILENT };
    const dimensions = level === 'space' ? dimensionsOf(permission) : [];
    // To a permission that takes projects, a group is only another way to name them.
    for (const by of dimensions.filter((each) => each !== 'group' || !dimensions.includes('project'))) {
      const limited = { need, how: `with ${permission} limited by ${by}`, isLimited: true };
      const roles = [others, { space: [permission], ...limits[by] }];
      yield { ...limited, roles, quirks: SILENT };
      if (permission === ownView) yield { ...limited, roles, quirks: { ...SILENT, hiddenIsNotFound: false } };
    }
  }
}

async function setUp(sample: Sample) {
  const bench = await workbench({ logBodies: false, quirks: SILENT });
  const { octopus, person, bindings } = bench;
  await sample.arrange?.(bench);
  await bench.apply(...(sample.given ?? []));
  const limits = addStrangers(person);
  const declare = (fields = {}) =>
    manifest(sample.kind, 'sample', { ...sample.spec, deletionPolicy: 'Delete', ...fields });
  const needs = neededFor(declare()).concat(neededFor(declare(sample.updated.spec)));
  const isFirst = (need) =>
    needs.find((other) => other.permission + other.level === need.permission + need.level) === need;
  const role = needs.filter(isFirst);

  const sync = (fields?, overrides?) => async () => {
    const { problem, warnings, action, changes, drift } = await bench.sync(declare(fields), overrides);
    return { problem: problem?.message, warnings, seen: [action, ...[...changes, ...drift].map(({ path }) => path)] };
  };
  const release = () =>
    bench.release(declare()).then(
      (released) => ({ seen: [released] }),
      (error) => ({ problem: toProblem(error).message }),
    );

  /** A step from the present state, which can be run again and again. */
  async function step(name: string, purposes: string[], task, keepsStatus = true) {
    const [start, status] = [octopus.checkpoint(), new Map(bindings)];
    if (!keepsStatus) status.delete(`${sample.kind} default/sample`);
    async function run(roles, { again = false } = {}) {
      if (!again) {
        start.restore();
        bindings.clear();
        for (const entry of status) bindings.set(...entry);
      }
      octopus.grant(roles);
      const outcome = await task();
      octopus.makeAdministrator();
      return { ...outcome, stored: JSON.stringify(start.changed()).replace(GUID, '') };
    }
    return { name, purposes, run, start, wanted: await run(roleFor(role)) };
  }

  const create = await step('creation', ['observe', 'create', 'change'], sync());
  const created = new Map(bindings);
  const backTo = ({ start }) => {
    start.restore();
    for (const entry of created) bindings.set(...entry);
  };
  const id = bench.idOf(declare());
  const deletion = await step('deletion', ['observe', 'delete', 'change'], release);
  backTo(deletion);
  addBystanders(bench);
  // Its secrets go again after anyone's save.
  await bench.sync(declare());
  for (const entry of bindings) created.set(...entry);
  const risky = await step("deletion among people's secrets", deletion.purposes, release);
  backTo(risky);
  const rest = await step('a pass at rest', ['observe'], sync());
  const restored = await step('a pass without status', create.purposes, sync(), false);
  backTo(risky);
  const update = await step('an update', ['observe', 'change', 'check'], sync(sample.updated.spec));
  backTo(risky);
  const { collection, permissions } = kindOf(sample.kind).adapter(sample.spec);
  const route =
    sample.outside.route?.(octopus.reveal(id), bench) ?? `/${routeOf(collection, octopus.spaceId).join('/')}/${id}`;
  person.edit(route, (doc) => sample.outside.edit(doc, bench));
  const diff = await step('a diff', [...update.purposes, 'create'], sync({}, { dryRun: true }), false);
  backTo(diff);
  const drift = await step('drift', update.purposes, sync());

  for (const { name, wanted } of [create, deletion, rest, update, drift]) expect(wanted.problem, name).toBeUndefined();
  expect(drift.wanted.seen).toContain(sample.outside.path);
  const steps = [create, rest, restored, update, diff, drift, deletion, risky];
  const [first] = permissions.observe as any[];
  return { octopus, role, steps, cases: [...deprivations(role, limits, first.permission ?? first)] };
}

/** What is wrong with an outcome, if anything. */
async function faultOf(step, { need, roles, isLimited = false, quirks }, role): Promise<string | undefined> {
  const { wanted } = step;
  const { problem, warnings = [], seen, stored } = await step.run(roles);
  const names = (text = '') => new RegExp(`\\b${need.permission}\\b`).test(text);
  if (problem === wanted.problem && `${seen}` === `${wanted.seen}` && stored === wanted.stored) return undefined;

  if (!problem) {
    if (stored !== '{}') return `it stored something else: ${stored}`;
    if (warnings.some(names) && step.name === 'a diff') return undefined;
    // Where hidden reads as deleted, holding this would hold every deletion of what is truly gone.
    if (isLimited && quirks.hiddenIsNotFound && `${seen}` === 'untouched') return undefined;
    return `it saw ${seen}, not ${wanted.seen ?? wanted.problem}`;
  }
  if (![problem, ...warnings].some(names)) return `it said: ${problem}`;
  if (!need.uses.some(({ purpose }) => step.purposes.includes(purpose)))
    return `it is not declared for that: ${problem}`;
  if (stored === '{}') return undefined;
  // What it got done before it was stopped must be a step towards the same end.
  const finished = await step.run(roleFor(role), { again: true });
  const ends = [finished.stored, wanted.stored].map((text) => text.replace(/"Version":\d+/g, ''));
  return ends[0] === ends[1] ? undefined : `it ended with ${ends[0]}, not ${ends[1]}`;
}

describe('with fewer permissions, nothing is lost, doubled or falsely in sync', async () => {
  for (const sample of (await loadSamples()).filter(({ kind }) => kindOf(kind))) {
    it(`${sample.kind}${sample.title ? ` (${sample.title})` : ''}`, async () => {
      const { octopus, role, steps, cases } = await setUp(sample);
      const faults = [];
      for (const deprived of cases) {
        octopus.configure({ quirks: deprived.quirks });
        // A permission to write has no say in a step that writes nothing.
        const reads =
          deprived.need.permission.includes('View') || deprived.need.uses.some(({ purpose }) => purpose === 'observe');
        for (const step of steps.filter(({ wanted }) => reads || wanted.stored !== '{}')) {
          const fault = await faultOf(step, deprived, role);
          if (fault) faults.push(`${step.name} ${deprived.how}: ${fault}`);
        }
      }
      expect(faults).toEqual([]);
    });
  }
});
