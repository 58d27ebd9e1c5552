/** What Octopus has gained since 2026.1. */
import { describe, expect, it } from 'vitest';
import {
  deploymentProcess,
  environment,
  manifest,
  packageStep,
  project,
  scriptStep,
  variableSet,
} from '../support/manifests.js';
import { workbench } from '../support/workbench.js';

const child = (kind, name, spec) => manifest(kind, name, { projectRef: { name: 'shop' }, ...spec });
const tooOld = (field) => ({
  problem: { reason: 'ServerTooOld', message: expect.stringContaining(field) },
  writes: [],
});

describe("a channel rule's ordering and pattern", () => {
  const given = [project('shop'), deploymentProcess('shop', [packageStep('Deploy')])];
  const channel = (rule, spec = {}) =>
    child('OctopusChannel', 'beta', { rules: [{ packages: [{ step: 'Deploy' }], ...rule }], ...spec });
  const byDate = { versioningStrategy: 'MostRecentlyPublished', versionTagRegex: '^main-' };

  it('are written, exported, kept by a manifest that lacks them, and cleared', async () => {
    const { apply, sync, view, octopus } = await workbench({ profile: '2026.3' });
    const { id } = (await apply(...given, channel(byDate))).at(-1);
    const held = { VersioningStrategy: 'MostRecentlyPublished', VersionTagRegex: '^main-' };
    expect(octopus.reveal(id).Rules).toMatchObject([held]);
    expect((await view(channel({}), { terse: true })).rules).toMatchObject([byDate]);
    expect((await sync(channel({}, { resetOmitted: true }))).writes).toEqual([]);
    await apply(channel({ versioningStrategy: 'SemVer', versionTagRegex: '' }));
    expect(octopus.reveal(id).Rules).toMatchObject([{ VersioningStrategy: 'SemVer', VersionTagRegex: '' }]);
  });

  it('are refused by name on an older server, but for their defaults', async () => {
    const { apply, sync } = await workbench();
    await apply(...given, channel({ versioningStrategy: 'SemVer', versionTagRegex: '' }));
    expect(await sync(channel({ versioningStrategy: 'MostRecentlyPublished' }))).toMatchObject(
      tooOld('versioningStrategy'),
    );
  });
});

describe("a trigger's prompted values", () => {
  const given = [
    environment('Live'),
    project('shop'),
    variableSet('shop', [{ name: 'Depth', value: '1', prompt: {} }]),
  ];
  const runbook = (publish) => child('OctopusRunbook', 'backup', { steps: [scriptStep('Run')], publish });
  const trigger = (promptedValues, cron = '0 0 6 * * *') =>
    child('OctopusTrigger', 'nightly', {
      schedule: { cron },
      runRunbook: { runbook: 'backup', environments: ['Live'], promptedValues },
    });

  it.each([true, false])(
    "go under the form's own names (ids: %s), and come back by the variables'",
    async (formFieldsHaveIds) => {
      const { apply, sync, view, octopus, person } = await workbench({
        profile: '2026.3',
        quirks: { formFieldsHaveIds },
      });
      const [, , variables] = await apply(...given, runbook(false));
      const waiting = {
        problem: { reason: 'DependencyNotReady', message: expect.stringContaining('"Depth"') },
        writes: [],
      };
      expect(await sync(trigger({ Depth: '9' }))).toMatchObject(waiting);

      const [, { id }] = await apply(runbook(true), trigger({ Depth: '9' }));
      const key = formFieldsHaveIds ? octopus.reveal(variables.id).Variables[0].Id : 'Depth';
      expect(octopus.reveal(id).Action.FormValues).toEqual({ [key]: '9' });
      expect((await view(trigger(undefined), { terse: true })).runRunbook.promptedValues).toEqual({ Depth: '9' });

      person.edit(`projecttriggers/${id}`, (doc) => (doc.Action.FormValues[key] = '2'));
      expect((await sync(trigger({ Depth: '9' }))).changes).toMatchObject([
        { path: expect.stringContaining('Depth'), actual: '2' },
      ]);
      await apply(trigger(undefined, '0 0 7 * * *'));
      expect(octopus.reveal(id).Action.FormValues).toEqual({ [key]: '9' });
      await apply(trigger({}));
      expect(octopus.reveal(id).Action.FormValues).toEqual({});
    },
  );

  it("leave a person's answer to a sensitive prompt unread and in place", async () => {
    const { apply, sync, view, octopus, person } = await workbench({
      profile: '2026.3',
      quirks: { formFieldsHaveIds: false },
    });
    const [, , variables, , { id }] = await apply(...given, runbook(true), trigger({ Depth: '9' }));
    person.edit(`variables/${variables.id}`, ({ Variables }) =>
      Variables.push({ Name: 'Pin', Type: 'Sensitive', Prompt: { Label: 'Pin' } }),
    );
    person.edit(`projecttriggers/${id}`, (doc) => (doc.Action.FormValues.Pin = 'planted'));
    await apply(trigger({ Depth: '8' }));
    expect(octopus.reveal(id).Action.FormValues).toEqual({ Depth: '8', Pin: 'planted' });
    expect(JSON.stringify(await view(trigger({})))).not.toContain('planted');
    expect(await sync(trigger({ Pin: '1' }))).toMatchObject({ problem: { reason: 'InvalidSpec' }, writes: [] });
  });

  it('are refused by name on an older server', async () => {
    const { apply, sync } = await workbench();
    await apply(...given, runbook(true), trigger({}));
    expect(await sync(trigger({ Depth: '9' }))).toMatchObject(tooOld('promptedValues'));
  });
});

it('moves a trigger from a runbook to runbook tags, and back', async () => {
  const { apply, sync, view, octopus } = await workbench({ profile: '2026.3' });
  const tags = manifest('OctopusTagSet', 'when', { name: 'When', scopes: ['Runbook'], tags: [{ name: 'Night' }] });
  const runbook = child('OctopusRunbook', 'backup', { steps: [scriptStep('Run')] });
  const trigger = (which) =>
    child('OctopusTrigger', 'nightly', {
      schedule: { cron: '0 0 6 * * *' },
      runRunbook: { ...which, environments: ['Live'] },
    });
  const [byName, byTag] = [trigger({ runbook: 'backup' }), trigger({ runbookTags: ['When/Night'] })];
  const [{ id: RunbookId }, { id }] = (await apply(environment('Live'), project('shop'), tags, runbook, byName)).slice(
    -2,
  );

  await apply(byTag);
  expect(octopus.reveal(id).Action).toMatchObject({ RunbookId: null, RunbookTags: ['When/Night'] });
  expect((await view(byTag, { terse: true })).runRunbook).toEqual(byTag.spec.runRunbook);
  expect((await sync(byTag)).writes).toEqual([]);
  await apply(byName);
  expect(octopus.reveal(id).Action).toMatchObject({ RunbookId, RunbookTags: [] });

  // An export from before the field cannot mean both.
  await apply(byTag);
  await apply({ ...byName, spec: { ...byName.spec, resetOmitted: true, exported: { fields: 2 } } });
  expect(octopus.reveal(id).Action).toMatchObject({ RunbookId, RunbookTags: [] });
});

it('moves an approval rule from projects to tags, and back', async () => {
  const { apply, octopus } = await workbench({ profile: '2026.3' });
  const tags = manifest('OctopusTagSet', 'risk', {
    name: 'Risk',
    scopes: ['Project', 'Environment'],
    tags: [{ name: 'High' }],
  });
  await apply(environment('Live'), project('shop'), tags);
  const byId = { projects: [{ name: 'shop', environments: ['Live'] }] };
  const byTag = { tagScopes: [{ projectTags: ['Risk/High'], environmentTags: ['Risk/High'] }] };
  const held = [];
  for (const scope of [byId, byTag, byId]) {
    const [{ id }] = await apply(
      manifest('OctopusApprovalRule', 'live', { approvingUsers: ['portal-user'], ...scope }),
    );
    const { ScopingStrategy, IdScopes, TagScopes } = octopus.reveal(id);
    held.push(`${ScopingStrategy} ${IdScopes.length} ${TagScopes.length}`);
  }
  expect(held).toEqual(['Id 1 0', 'Tag 0 1', 'Id 1 0']);
});

describe('a rate limit', () => {
  const limit = (spec) => manifest('OctopusRateLimit', 'users', { scope: 'AuthenticatedHuman', ...spec });

  it('is held when it would starve the connection, unless it only logs', async () => {
    const { sync, apply } = await workbench({ profile: '2026.3' });
    expect(await sync(limit({ requestsPerMinute: 5 }))).toMatchObject({
      problem: { reason: 'DestructiveChange' },
      writes: [],
    });
    await apply(limit({ requestsPerMinute: 5, auditMode: true }));
    expect((await sync(limit({ auditMode: false }))).problem.reason).toBe('DestructiveChange');
    expect((await sync(limit({ scope: 'Unauthenticated' }))).writes).toEqual([]);
  });

  it('stalls where the hosting has none, which is no outage', async () => {
    const { sync } = await workbench({ profile: '2026.3', quirks: { rateLimitPoliciesAreOff: true } });
    expect(await sync(limit({ enabled: true }))).toMatchObject(tooOld('hosting'));
  });
});

it("sends all of an integration's keys, which the portal reads unguarded", async () => {
  const { apply, sync, octopus, person } = await workbench();
  const shop = project('shop', { serviceNow: { enabled: true }, jiraServiceManagement: { connectionId: 'c' } });
  const [{ id }] = await apply(shop);
  expect(octopus.reveal(id).ExtensionSettings.map(({ Values }) => Values)).toEqual([
    {
      ServiceNowChangeControlled: true,
      ServiceNowConnectionId: '',
      StandardChangeTemplateName: '',
      AutomaticStateTransition: false,
    },
    { JsmChangeControlled: false, JsmConnectionId: 'c', ServiceDeskProjectName: '' },
  ]);
  person.edit(`projects/${id}`, (doc) => (doc.ExtensionSettings[0].Values = { ServiceNowChangeControlled: true }));
  expect((await sync(shop)).writes, 'a missing key alone is no reason to write').toEqual([]);
});

it.each([false, true])(
  'protects the default branch by its flag (a server that does so itself: %s)',
  async (defaultBranchMovesToFlag) => {
    const { apply, sync, octopus, person } = await workbench({ quirks: { defaultBranchMovesToFlag } });
    const git = {
      url: 'https://git.example.com/shop.git',
      credential: { anonymous: true },
      protectedBranches: ['main', 'release/*'],
    };
    const [{ id, unsettled }] = await apply(project('shop', { git }));
    expect(unsettled).toEqual([]);
    expect(octopus.reveal(id).PersistenceSettings).toMatchObject({
      ProtectedDefaultBranch: true,
      ProtectedBranchNamePatterns: ['release/*'],
    });
    const asPattern = { ProtectedDefaultBranch: false, ProtectedBranchNamePatterns: git.protectedBranches };
    person.edit(`projects/${id}`, (doc) => Object.assign(doc.PersistenceSettings, asPattern));
    for (const protectDefaultBranch of [undefined, false])
      expect((await sync(project('shop', { git: { ...git, protectDefaultBranch } }))).writes).toEqual([]);
  },
);

it('signs Platform Hub in through a GitHub connection, and out again', async () => {
  const { apply, view, person } = await workbench();
  const hub = (spec) => manifest('OctopusPlatformHub', 'hub', { url: 'https://git.example.com/hub.git', ...spec });
  await apply(hub({ gitHubConnection: 'GitHubAppConnections-1' }));
  expect(person.get('/api/platformhub/versioncontrol').Credentials).toEqual({
    Type: 'GitHub',
    Id: 'GitHubAppConnections-1',
  });
  expect(await view(hub({}), { terse: true })).toMatchObject({
    gitHubConnection: expect.stringContaining('GitHubAppConnections-1'),
  });
  await apply(hub({ gitHubConnection: '' }));
  expect(person.get('/api/platformhub/versioncontrol').Credentials).toEqual({ Type: 'Anonymous' });
});
