/** The scratch objects, and the moves that experiments share. Each object is made when it is first needed. */
import { setTimeout as sleep } from 'node:timers/promises';
import { blankConnectivity } from '../../../kinds/shared/connectivity.js';
import { asDoc, asDocs, failedWith, idOf, type Doc, type Space } from '../../../octopus/index.js';
import type { Failure, Method, Query, Reply } from '../../../octopus/index.js';
import { levelOf, type Permission } from '../../../octopus/permissions/names.js';
import { shortfallIn } from '../../../octopus/permissions/granted.js';
import { RETRY_DELAYS_MS } from '../../server.js';
import { scratchDescription, type Fence } from './fence.js';

export type Cause = 'permission' | 'version' | 'nothingToTry' | 'inconclusive';

/** Ends an experiment without an answer. Its message goes into the report, so it holds no word of the server's. */
export class Unknown extends Error {
  constructor(
    override readonly cause: Cause,
    message: string,
  ) {
    super(message);
  }
}

export const unclear = () => new Unknown('inconclusive', 'The reply fits neither behaviour');

export class Interrupted extends Error {}

/** No server has counted this far. */
export const UNUSED_NUMBER = 2_147_483_647;

/** How far back the audit log is read. It allows for nodes whose clocks differ. */
const EVENT_WINDOW_MS = 600_000;

export interface Setting {
  space: Space;
  fence: Fence;
  run: string;
  signal: AbortSignal;
  /** The reply to `GET /api` without a key. */
  anonymousRoot: Reply;
}

/** A step that would do nothing, were it ever run. It names no target tag, since Octopus may keep those. */
export function scriptStep(name: string, action: Doc = {}, properties: Doc = {}): Doc {
  const lists = ['Environments', 'ExcludedEnvironments', 'Channels', 'TenantTags', 'Packages', 'GitDependencies'];
  const Properties = {
    'Octopus.Action.RunOnServer': 'true',
    'Octopus.Action.Script.ScriptSource': 'Inline',
    'Octopus.Action.Script.Syntax': 'Bash',
    'Octopus.Action.Script.ScriptBody': '# Nothing.',
    ...properties,
  };
  const empty = Object.fromEntries(lists.map((list) => [list, []]));
  return {
    Name: name,
    Properties: {},
    Actions: [{ Name: name, ActionType: 'Octopus.Script', ...empty, Properties, ...action }],
  };
}

/** A step whose script is in its primary package. */
export const packageStep = (FeedId: string) =>
  scriptStep(
    'Package',
    { Packages: [{ Name: '', PackageId: 'Probe', FeedId, AcquisitionLocation: 'Server', Properties: {} }] },
    {
      'Octopus.Action.Script.ScriptSource': 'Package',
      'Octopus.Action.Script.ScriptFileName': 'nothing.sh',
      'Octopus.Action.Script.Syntax': undefined,
      'Octopus.Action.Script.ScriptBody': undefined,
    },
  );

export const variable = (Name: string, rest: Doc = {}): Doc => ({
  ...{ Name, Value: 'probe', Type: 'String', IsSensitive: false, IsEditable: true, Scope: {} },
  ...rest,
});

/** The words of Octopus's refusal; undefined when it accepts. Any other failure says nothing about the behaviour. */
export async function refusalOf(attempt: Promise<unknown>): Promise<string | undefined> {
  try {
    await attempt;
    return undefined;
  } catch (error) {
    if (failedWith(error, 'rejected')) return error.message;
    throw error;
  }
}

/** A failure is kept too, so that a create is never sent twice. */
function once<T>(make: () => Promise<T>): () => Promise<T> {
  let made: Promise<T> | undefined;
  return () => (made ??= make());
}

export class Lab {
  readonly space: Space;

  constructor(readonly setting: Setting) {
    this.space = setting.space;
  }

  /** One request below the space. After an interrupt no more are begun, but the one under way gets its reply. */
  async send(method: Method, path: string[], options: { query?: Query; body?: Doc } = {}): Promise<Doc> {
    if (this.setting.signal.aborted) throw new Interrupted();
    return asDoc(
      await this.space.server.http.request({ method, path: this.space.path(...path), ...options }, 'urgent'),
    );
  }

  get(path: string[], query?: Query): Promise<Doc> {
    return this.send('GET', path, { query });
  }

  /** Reads a document, and saves it with these members changed. */
  async edit(path: string[], changes: Doc = {}): Promise<Doc> {
    return this.send('PUT', path, { body: { ...(await this.get(path)), ...changes } });
  }

  /** The latest reply of the server, with its status and headers. */
  get reply(): Reply {
    return this.setting.fence.latest!;
  }

  /** What Octopus says that the user holds. */
  readonly held = once(async () => {
    const { userId } = await this.space.server.http.info();
    const query = { spaces: this.space.id, includeSystem: true };
    return asDoc(await this.space.request('GET', ['api', 'users', userId, 'permissions'], { query }));
  });

  /** Ends the experiment unless the server shows that the user holds these without a limit. */
  async need(...permissions: Permission[]): Promise<void> {
    const needs = permissions.map((permission) => ({ permission, level: 'space' as const, uses: [] }));
    const { known, missing, limited } = shortfallIn(await this.held(), this.space.id, needs);
    const lacking = (known ? [...missing, ...limited] : needs).map(({ permission }) => permission);
    if (lacking.length > 0) throw new Unknown('permission', `Needs ${lacking.join(', ')}, without a limit`);
  }

  /** Whether the server shows that the user holds a permission nowhere in the space, or not in the system. */
  async lacks(permission: Permission): Promise<boolean> {
    const need = { permission, level: levelOf(permission), uses: [] };
    return shortfallIn(await this.held(), this.space.id, [need]).missing.length > 0;
  }

  /** The route of the project that most experiments use. */
  readonly project = once(() => this.#newProject(this.setting.run));

  /** A second one, which may be renamed and deleted. */
  readonly twin = once(() => this.#newProject(`${this.setting.run}-twin`));

  readonly tenant = once(async () => {
    await this.need('TenantView', 'TenantCreate', 'TenantDelete');
    const body = { ...this.#identity(this.setting.run), TenantTags: [], ProjectEnvironments: {} };
    return ['tenants', idOf(await this.send('POST', ['tenants'], { body }))];
  });

  readonly builtInFeed = once(async () => {
    await this.need('FeedView');
    const feeds = asDocs((await this.get(['feeds'], { feedType: 'BuiltIn' })).Items);
    const feed = feeds.find(({ FeedType }) => FeedType === 'BuiltIn');
    if (!feed) throw new Unknown('nothingToTry', 'The space shows no built-in feed');
    return idOf(feed);
  });

  /** A new environment would join every lifecycle without phases, so the probe makes none, and borrows these. */
  readonly #home = once(async () => {
    // Nothing is made that could not be found and removed again.
    await this.need('ProjectView', 'ProjectCreate', 'ProjectDelete', 'ProjectGroupView', 'LifecycleView');
    const pick = async (collection: 'projectgroups' | 'lifecycles', stock: string) => {
      const entries = await this.space.entries(collection);
      return (entries.find(({ Name }) => Name === stock) ?? entries[0])?.Id;
    };
    return {
      ProjectGroupId: await pick('projectgroups', 'Default Project Group'),
      LifecycleId: await pick('lifecycles', 'Default Lifecycle'),
    };
  });

  async #newProject(name: string): Promise<string[]> {
    const body = {
      ...this.#identity(name),
      ...(await this.#home()),
      TenantedDeploymentMode: 'Untenanted',
      ProjectConnectivityPolicy: blankConnectivity(),
      ...{ IncludedLibraryVariableSetIds: [], Templates: [], AutoDeployReleaseOverrides: [] },
      ...{ ExtensionSettings: [], ProjectTags: [] },
    };
    return ['projects', idOf(await this.send('POST', ['projects'], { body }))];
  }

  /** Gives the new channel's route. */
  async newChannel(project: string[], Name: string): Promise<string[]> {
    // A child that could not be found and deleted might keep its project from being deleted.
    await this.need('ProcessView', 'ProcessEdit');
    const body = {
      ...{ Name, Description: '', ProjectId: project[1], IsDefault: false, Rules: [], TenantTags: [] },
      ...{ GitReferenceRules: [], GitResourceRules: [], CustomFieldDefinitions: [] },
    };
    return [...project, 'channels', idOf(await this.send('POST', [...project, 'channels'], { body }))];
  }

  async newRunbook(project: string[]): Promise<void> {
    await this.need('RunbookView', 'RunbookEdit');
    const body = {
      ...{ Name: 'Probe', ProjectId: project[1], EnvironmentScope: 'All', Environments: [], RunbookTags: [] },
      ConnectivityPolicy: blankConnectivity(),
      RunRetentionPolicy: { QuantityToKeep: 1, Unit: 'Items', ShouldKeepForever: false },
    };
    await this.send('POST', [...project, 'runbooks'], { body });
  }

  async process(): Promise<string[]> {
    const project = await this.project();
    await this.need('ProcessView');
    return [...project, 'deploymentprocesses'];
  }

  /** Replaces the steps, and gives the process as Octopus then holds it. */
  async saveSteps(...Steps: Doc[]): Promise<Doc> {
    const path = await this.process();
    await this.edit(path, { Steps });
    return this.get(path);
  }

  /** A process with one plain step, as Octopus held it. It is also the control for experiments that vary that step. */
  readonly plainProcess = once(() => this.saveSteps(scriptStep('Plain')));

  readonly #variables = once(async () => {
    const project = await this.project();
    // A user who may not see them would find the variables gone, without an error.
    await this.need('VariableView', 'VariableViewUnscoped');
    return [...project, 'variables'];
  });

  async readVariables(): Promise<Doc[]> {
    return asDocs((await this.get(await this.#variables())).Variables);
  }

  async saveVariables(...Variables: Doc[]): Promise<void> {
    await this.edit(await this.#variables(), { Variables });
  }

  /** The events about a document, once `isComplete` accepts them. The log can lag behind the writes. */
  async eventsAbout(id: string, isComplete: (events: Doc[]) => boolean): Promise<Doc[]> {
    const from = new Date((await this.space.server.http.now()) - EVENT_WINDOW_MS).toISOString();
    for (const delay of [0, ...RETRY_DELAYS_MS]) {
      await sleep(delay);
      const events = await this.space.list(this.space.path('events'), { regarding: id, from, excludeDifference: true });
      if (isComplete(events)) return events;
    }
    throw new Unknown('inconclusive', 'The audit log did not show the changes in time');
  }

  /** Whether a search of the audit log that works is refused in this way, once it has these parameters. */
  async refusesEvents(query: Query, refusal: Failure): Promise<boolean> {
    const recent = { from: new Date((await this.space.server.http.now()) - EVENT_WINDOW_MS).toISOString(), take: 1 };
    await this.get(['events'], recent);
    try {
      await this.get(['events'], { ...recent, ...query });
      return false;
    } catch (error) {
      if (failedWith(error, refusal)) return true;
      throw error;
    }
  }

  #identity(Name: string): Doc {
    return { Name, Description: scratchDescription(this.setting.run) };
  }
}
