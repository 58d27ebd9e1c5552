/** Who may write to an object. */
import { asText, idOf, markerLine, ownerIn, parseOwner, type Doc, type Entry } from '../octopus/index.js';
import { isByRecord, nounOf } from './adapter.js';
import type { Context, Declared } from './context.js';
import { driftPolicyOf, type Seen } from './decide.js';
import { ownerName, type Search } from './find.js';
import type { Plan } from './plan.js';
import { OwnedElsewhere, Problem } from './problem.js';
import type { Settings } from './request.js';
import { holds, identityOf, secretsIn } from './view.js';

/** The installation that the command line uses unless told another. */
export const CLI_INSTALLATION = 'cli';

const FATE = { Correct: 'are undone', Report: 'are reported as drift', Ignore: 'may be overwritten' };

export function markerFor(settings: Settings, resource: Declared): string {
  const source = resource.sourceUrl ?? settings.sourceUrl;
  const fate = settings.installation === CLI_INSTALLATION ? FATE.Ignore : FATE[driftPolicyOf(resource.spec)];
  const notice = settings.notice ?? `Managed in Git by octopus-operator. Edit it there: changes made here ${fate}.`;
  return markerLine(source ? `${notice} Source: ${source}` : notice, ownerName(settings, resource));
}

function ownedElsewhere(what: string, owner: string, settings: Settings): Problem {
  const { installation, namespace, name } = parseOwner(owner);
  const here = installation === settings.installation;
  const who = here ? `${namespace}/${name}` : `${namespace}/${name} of installation "${installation}"`;
  const release =
    installation === CLI_INSTALLATION
      ? 'run "octopus-operator release" on its manifests'
      : 'set deletionPolicy: Retain on that resource and then delete the resource';
  const replacing = here ? '' : ` To stand in for that whole installation, run with --installation ${installation}.`;
  return new OwnedElsewhere(
    `${what} is owned by ${who}. To hand it over, ${release} (or remove the last line of its description in Octopus), and set adopt: true here.${replacing}`,
    here,
    owner,
  );
}

/** A child is written only while its project belongs to the resource that `projectRef` names. */
export function projectObstacle(project: Entry, resource: Declared, settings: Settings): Problem | undefined {
  const parent = resource.spec.projectRef?.name ?? '';
  if (!project.Owner || project.Owner === ownerName(settings, { ...resource, name: parent })) return undefined;
  return ownedElsewhere(`Its project "${project.Name}"`, project.Owner, settings);
}

/** Whether an object is the one that the binding recorded. A server restored from a backup gives ids out again. */
export function isRecorded({ before, context }: Search, actual: Doc): boolean {
  const { id, memory } = before;
  if (!memory?.owned || id !== idOf(actual)) return false;
  return [memory.name, context.name].includes(asText(actual.Name)) || (!!memory.slug && memory.slug === actual.Slug);
}

export function ownershipOf(search: Search, actual: Doc, plan: Plan): Pick<Seen, 'obstacle' | 'owned'> {
  const { request, settings, adapter, context, before } = search;
  const { ownership } = adapter;
  const name = asText(actual.Name) || context.project.Name;
  const what = `The ${nounOf(adapter)} ${actual.Name ? '' : 'of '}"${name}" (${idOf(actual)})`;
  const refuse = (obstacle: Problem) => ({ obstacle, owned: false });

  const holder = ownership.by === 'marker' ? ownerIn(asText(actual[ownership.field])) : undefined;
  if (holder) return holder === search.owner ? { owned: true } : refuse(ownedElsewhere(what, holder, settings));
  const rival = request.claims.rival(idOf(actual));
  if (rival) {
    const advice = 'Merge the two, or set deletionPolicy: Retain on one and then delete that resource';
    return refuse(
      new Problem('OwnedElsewhere', `${what} is managed by ${rival}, and only one resource can. ${advice}`),
    );
  }

  if (ownership.by !== 'project' && before.memory?.owned && before.id === idOf(actual) && !isRecorded(search, actual)) {
    const advice = `If it is the same one, rename it back to "${context.name}" in Octopus; if not, set deletionPolicy: Retain here, then delete this resource and apply it again`;
    return refuse(
      new Problem(
        'AlreadyExists',
        `${what} has the id that this resource recorded, but neither its name nor its marker. ${advice}`,
      ),
    );
  }
  if (context.resource.spec.adopt || isOurs(search, actual, plan)) return { owned: true };
  // A name that is not found may only be hidden from our user, so the difference that it causes may not be real.
  const isUnsure = plan.waiting?.missing.some(({ collection }) => collection);
  if (isByRecord(ownership, actual) && (isUnsure || plan.differences.length === 0)) return { owned: false };

  const content = ownership.by === 'project' ? 'already has content that the spec would replace' : 'already exists';
  const advice = 'Set adopt: true to take it over, or observeOnly: true to see first what would change';
  return refuse(new Problem('AlreadyExists', `${what} ${content}, and nobody owns it. ${advice}`));
}

/** Without a marker to say so: whether we made it or recorded it before, or taking it would replace nothing. */
function isOurs(search: Search, actual: Doc, plan: Plan): boolean {
  const { adapter, context, before } = search;
  if (adapter.ownership.by === 'project')
    return !!before.memory?.owned || wroteAny(plan, context) || !replacesAny(plan);
  if (isByRecord(adapter.ownership, actual) && before.memory?.creating === actual.Name) return true;
  return isRecorded(search, actual) || !!adapter.find?.implicit?.(actual, context);
}

function wroteAny(plan: Plan, context: Context): boolean {
  return holds(plan.actualView, (value) => context.childIds.isOurs(identityOf(value)?.id ?? ''));
}

function replacesAny(plan: Plan): boolean {
  const overwritesSecret = secretsIn(plan.actualView).some(({ path }) => plan.secretPaths.includes(path));
  return overwritesSecret || plan.differences.some(({ whole, actual }) => !whole || actual !== undefined);
}
