/** The ways in which Octopus, or a source, stops being what the operator remembers. */
import type { Simulator } from '../simulator/index.js';
import type { Dice } from './dice.js';
import { APPROVERS, SOURCE_KEYS, type Works } from './works.js';

export interface Scene {
  octopus: Simulator;
  works: Works;
  dice: Dice;
  /** The backup of the server before the operator met it. */
  blank: number;
  /** What is a person's, by a name for it. Each must go on giving what it gave when it was added. */
  belongings: { add(name: string, read: () => unknown): void; clear(): void };
  /** Applies the manifests, and waits until all is Ready and in sync. */
  sync(): Promise<void>;
}

export interface Upheaval {
  name: string;
  /** Whether resources may stop, and wait for a person. Otherwise they must carry on by themselves. */
  mayHold?: boolean;
  /** May give what a person does to end a hold. Without that, the resources that hold are given consent. */
  strike(scene: Scene): Promise<(() => void) | void> | (() => void) | void;
}

function keepProject({ octopus, belongings }: Scene, id: string): void {
  const { DeploymentProcessId, VariableSetId } = octopus.reveal(id);
  for (const each of [id, DeploymentProcessId, VariableSetId]) belongings.add(each, () => octopus.reveal(each));
}

/** On a server that has lost its past, these get the ids that the operator's objects had. */
function strangersMoveIn(scene: Scene): void {
  const { octopus, works, belongings } = scene;
  const { person } = octopus;
  belongings.clear();
  works.hotFix = undefined;
  const [ProjectGroupId, LifecycleId] = ['projectgroups', 'lifecycles'].map(
    (route) => person.get(`${route}/all`)[0].Id,
  );
  for (const Name of ['Payroll', 'Pensions']) {
    const { Id, VariableSetId } = person.post('projects', { Name, ProjectGroupId, LifecycleId });
    if (scene.dice.chance(0.5))
      person.edit(`variables/${VariableSetId}`, ({ Variables }) =>
        Variables.push({ Name: 'Password', Type: 'Sensitive', Value: 'theirs' }),
      );
    keepProject(scene, Id);
  }
  const login = { Name: 'Theirs', Username: 'theirs', Password: { HasValue: true, NewValue: 'theirs' } };
  const account = person.post('accounts', { ...login, AccountType: 'UsernamePassword' });
  const feed = person.post('feeds', { ...login, FeedType: 'Docker', FeedUri: 'https://theirs.example.com' });
  for (const { Id } of [account, feed]) belongings.add(Id, () => octopus.reveal(Id));
}

function hotFix({ octopus, works, dice }: Scene): void {
  works.hotFix = `hot fix ${dice.below(1e6)}`;
  octopus.person.edit(
    `variables/${works.find('projects', 'annex')!.VariableSetId}`,
    ({ Variables }) => (Variables[0].Value = works.hotFix),
  );
}

function editScript({ octopus, works }: Scene): void {
  octopus.person.edit(`projects/${works.find('projects', 'works')!.Id}/deploymentprocesses`, ({ Steps }) => {
    Steps[1].Actions[0].Properties['Octopus.Action.Script.ScriptBody'] = 'echo theirs';
  });
}

async function rotateAfterBackup({ octopus, works, sync }: Scene): Promise<number> {
  const backup = octopus.backup();
  works.revision++;
  await sync();
  return backup;
}

function dropStep(to: string | undefined): Upheaval['strike'] {
  return ({ octopus, works, belongings }) => {
    const { DeploymentProcessId, VariableSetId } = works.find('projects', 'works')!;
    const Scope = { Action: [octopus.reveal(DeploymentProcessId).Steps.at(-1).Actions[0].Id] };
    const Name = `Theirs ${octopus.reveal(VariableSetId).Variables.length}`;
    octopus.person.edit(`variables/${VariableSetId}`, ({ Variables }) =>
      Variables.push({ Name, Type: 'Sensitive', Value: 'theirs', Scope }),
    );
    belongings.add(`the secret ${Name}`, () => {
      const held = octopus.reveal(VariableSetId).Variables.find((each) => each.Name === Name);
      return [held?.Value, held?.Scope];
    });
    works.extraStep = to;
    return () => (works.extraStep = 'Extra');
  };
}

export const UPHEAVALS: Upheaval[] = [
  {
    name: 'is restored to before our objects, and others get their ids',
    mayHold: true,
    strike(scene) {
      scene.octopus.restore(scene.blank);
      strangersMoveIn(scene);
    },
  },
  {
    name: 'is restored to before a rotation',
    mayHold: true,
    strike: async (scene) => scene.octopus.restore(await rotateAfterBackup(scene)),
  },
  {
    name: "is replaced by a server with others' objects",
    mayHold: true,
    strike(scene) {
      scene.octopus.replaceServer(scene.blank);
      strangersMoveIn(scene);
    },
  },
  {
    name: 'is replaced by an older copy',
    mayHold: true,
    strike: async (scene) => scene.octopus.replaceServer(await rotateAfterBackup(scene)),
  },
  {
    name: 'gets a new address, with a hot fix standing',
    async strike(scene) {
      hotFix(scene);
      scene.works.url = await scene.octopus.addAddress();
    },
  },
  ...[-1, 1].map((hours) => ({
    name: `has its clock put ${hours < 0 ? 'back' : 'forward'} an hour, and is edited`,
    strike(scene: Scene) {
      scene.octopus.moveClock(hours * 3_600_000);
      editScript(scene);
    },
  })),
  {
    name: 'gets a clone of a project, and loses the original',
    mayHold: true,
    strike(scene) {
      const { octopus, works, belongings, dice } = scene;
      const { Id } = works.find('projects', 'works')!;
      belongings.clear();
      keepProject(scene, octopus.clone(Id, `Copy ${dice.below(1e6)}`));
      octopus.person.delete(`projects/${Id}`);
    },
  },
  {
    name: 'gets a second team of a name in use',
    mayHold: true,
    strike({ octopus: { person, spaceId } }) {
      const { Id } = person.post('/api/teams', { Name: APPROVERS, SpaceId: spaceId });
      return () => person.edit(`/api/teams/${Id}`, (team) => (team.Name = `Renamed ${Id}`));
    },
  },
  {
    name: 'gets another default space',
    mayHold: true,
    strike({ octopus, belongings, dice }) {
      const { person, spaceId } = octopus;
      const { Id } = person.post('/api/spaces', {
        Name: `Other ${dice.below(1e6)}`,
        SpaceManagersTeams: ['teams-administrators'],
      });
      const makeDefault = (id: string, former: string) => {
        person.edit(`/api/spaces/${former}`, (space) => (space.IsDefault = false));
        person.edit(`/api/spaces/${id}`, (space) => (space.IsDefault = true));
      };
      makeDefault(Id, spaceId);
      belongings.add('the other space', () => octopus.documents().filter(({ doc }) => doc.SpaceId === Id));
      return () => makeDefault(spaceId, Id);
    },
  },
  {
    name: 'is fed by a source that has been emptied',
    mayHold: true,
    strike({ works, dice }) {
      works.emptied = dice.pick([...SOURCE_KEYS]);
      return () => (works.emptied = undefined);
    },
  },
  { name: "is to lose a step that a person's secret is scoped to", mayHold: true, strike: dropStep(undefined) },
  { name: 'is to have such a step renamed without renamedFrom', mayHold: true, strike: dropStep('Renamed') },
];
