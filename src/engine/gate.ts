/**
 * The one check that every create, update and deletion passes: would it take what Git cannot give back? A kind says what
 * hangs on its objects and entries. Whether an edit, a correction or a deletion takes those away makes no difference.
 */
import type { CommonSpec } from '../api/common.js';
import { asText, failedWith, idOf, type Doc, type Space } from '../octopus/index.js';
import { listed } from '../text/words.js';
import type { Adapter } from './adapter.js';
import { openContext, type Context } from './context.js';
import type { Search } from './find.js';
import type { Change, Dependents, Gate } from './losses.js';
import { Problem, toProblem } from './problem.js';
import { redirectedSecrets } from './redirected-secrets.js';
import { secretsLost, variablesSetByOthers } from './secrets.js';

const MAX_SHOWN = 3;

/**
 * What to do so that the user sees everything; undefined when it does. Octopus leaves the rest out of its lists in silence.
 * @param project The only one that matters, if there is one.
 */
export async function viewAdvice(space: Space, permissions: string[], project?: Doc): Promise<string | undefined> {
  const lacking = await space.server.permissions.unproven(space.id, permissions, project && [project]);
  if (lacking.length === 0) return undefined;
  return `Give it ${lacking.join(', ')}, with no limit by ${project ? '' : 'project, '}environment or tenant`;
}

class CannotSee extends Error {}

const deletes = (context: Context | undefined) => {
  const spec = context?.resource.spec;
  return spec?.deletionPolicy === 'Delete' && !spec.suspend && !spec.observeOnly;
};

class Check implements Gate {
  readonly context: Context;
  readonly #seen = new Set<string>();
  #confirmed?: Promise<void>;

  constructor(
    private readonly passage: Search,
    readonly isDeletion: boolean,
  ) {
    this.context = passage.context;
  }

  async see(permissions: string[], project?: Doc): Promise<void> {
    const key = [...permissions, asText(project?.Id)].join();
    const advice = !this.#seen.has(key) && (await viewAdvice(this.context.space, permissions, project));
    const what = this.isDeletion ? 'Deleting it' : 'This change';
    if (advice) throw new CannotSee(`${what} may destroy what the connection's user cannot see. ${advice}`);
    this.#seen.add(key);
  }

  async survey<T>(key: string, take: () => Promise<T>): Promise<T> {
    const [{ surveys }, { space }] = [this.passage.request, this.context];
    if (!surveys) return take();
    await (this.#confirmed ??= viewAdvice(space, ['EventView']).then((advice) => surveys.confirm(space, !advice)));
    return surveys.of(`${space.id} ${key}`, take);
  }

  async manager(id: string, projectId?: string): Promise<Context | undefined> {
    const { claims, sources, space, resource } = this.passage.request;
    const [kind = '', namespace, name = ''] = claims.rival(id)?.split(/[ /]/) ?? [];
    const spec = namespace === resource.namespace && ((await sources.resource(kind, name)) as CommonSpec | undefined);
    if (!spec) return undefined;
    const project = projectId ? await space.entry('projects', projectId) : undefined;
    return openContext({ space, sources, project, name, resource: { namespace, name, spec }, readOnly: true }).context;
  }

  async releaser(id: string, projectId?: string): Promise<Context | undefined> {
    const manager = this.isDeletion ? await this.manager(id, projectId) : undefined;
    // A project takes its children along, whatever their own policies say.
    return deletes(manager) || (manager && projectId && deletes(await this.manager(projectId))) ? manager : undefined;
  }

  get declarer(): Context {
    const [{ context }, { formerSpec: spec }] = [this, this.passage.request];
    return spec ? { ...context, resource: { ...context.resource, spec } } : context;
  }

  secretsLost(actual: Doc, desired?: Doc): Promise<string[]> {
    return secretsLost({ actual, desired }, this.passage, this.isDeletion);
  }

  variablesSetByOthers(set: Doc, manager?: Context): Promise<Set<string>> {
    return variablesSetByOthers(this.passage, set, manager);
  }

  async takenAlong(cause: string, ...lists: (AsyncIterable<string> | string[])[]): Promise<string | undefined> {
    const found = new Set<string>();
    for (const list of lists) {
      if (found.size <= MAX_SHOWN) for await (const each of list) if (found.add(each).size > MAX_SHOWN) break;
    }
    if (found.size === 0) return undefined;
    const which = [...found].slice(0, MAX_SHOWN).join(', ') + (found.size > MAX_SHOWN ? ' and more' : '');
    if (!this.isDeletion) return `${cause} would take along what no manifest can give back: ${which}`;
    return `Deleting it would take along what no resource with deletionPolicy: Delete declares: ${which}`;
  }
}

async function lostDependents({ desired, actual }: Partial<Change>, all: Dependents[], gate: Gate) {
  if (!actual) return undefined;
  const causes = new Set<string>();
  const lists = all.flatMap((dependents) => {
    const { on } = dependents;
    const kept = new Set(desired && on?.entriesOf(desired).map(idOf));
    const entries = on?.entriesOf(actual).filter((entry) => !kept.has(idOf(entry))) ?? [];
    if (on ? entries.length === 0 : desired) return [];
    const names = entries.flatMap(({ Name }) => (Name ? `"${asText(Name)}"` : []));
    if (on)
      causes.add(names.length > 0 ? `${on.noun} ${listed(names, 3)} (to rename one, use renamedFrom)` : `a ${on.noun}`);
    return [dependents.find({ doc: actual, entries }, gate)];
  });
  const cause = causes.size > 0 ? `Removing ${[...causes].join(' and ')}` : 'This change';
  return gate.takenAlong(cause, ...lists, await gate.secretsLost(actual, desired));
}

async function lossesOf(change: Partial<Change>, { dependents = [], harms = [] }: Adapter<CommonSpec>, gate: Gate) {
  const losses = new Set<string | undefined>();
  for (const harm of [...harms, redirectedSecrets, () => lostDependents(change, dependents, gate)]) {
    try {
      losses.add(await harm(change, gate));
    } catch (error) {
      // A deletion takes a 404 to mean that the object is gone, but this one is about something else.
      if (!(error instanceof CannotSee)) throw failedWith(error, 'notFound') ? toProblem(error) : error;
      losses.add(error.message);
    }
  }
  return [...losses].filter((loss) => loss !== undefined);
}

/** Throws what the kind refuses outright, and holds a loss unless the spec allows it. */
export async function passGate(passage: Search, change: Partial<Change>, isDeletion = false): Promise<void> {
  const { adapter, context } = passage;
  const { desired, actual } = change;
  if (desired)
    await (actual
      ? adapter.guards?.update?.({ desired, actual }, context)
      : adapter.guards?.create?.(desired, context));
  const { allowDestructive } = context.resource.spec;
  // No status is left to tell of it in.
  if (allowDestructive && isDeletion) return;
  const losses = await lossesOf(change, adapter, new Check(passage, isDeletion));
  if (allowDestructive) for (const loss of losses) context.report.warn(loss);
  else if (losses.length > 0)
    throw new Problem(
      'DestructiveChange',
      `${losses.join('. ')}. Nothing was written. Set allowDestructive: true to go ahead`,
    );
}
