/** Who may write to an object. */
import type { CommonSpec } from '../api/common.js';
import { OctopusProject } from '../api/project.js';
import { asText, historyOf, idOf, markerLine, ownerIn, parseOwner, type Doc, type Entry } from '../octopus/index.js';
import { textsIn } from '../references/index.js';
import { isByRecord, nounOf } from './adapter.js';
import { ChildIds } from './child-ids.js';
import type { Context, Declared, Trace } from './context.js';
import { appliesWithoutStatus, driftPolicyOf, type Seen } from './decide.js';
import type { Difference } from './diff.js';
import { ownerName, type Found, type Search } from './find.js';
import { waitingFor } from './findings.js';
import type { Plan } from './plan.js';
import { NeedsAdopt, OwnedElsewhere, Problem } from './problem.js';
import { replacedSecrets } from './replaced-secrets.js';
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

/** Without its marker, nothing shows that a project is the one that was recorded: a restored server gives ids out again. */
export function unmarkedProject({ Name, Id }: Entry, { spec }: Declared): Problem {
  const cause = `The project "${Name}" (${Id}) has no ownership marker, so it may be somebody else's`;
  return new Problem(
    'DependencyNotReady',
    `${cause}. Waiting for OctopusProject "${spec.projectRef?.name}"; see its status`,
  );
}

/**
 * The other resource that has a document.
 * A project's process or variables carry no marker, and status may not be there to say whose they are. They are then
 * taken to be those of the resource that has the project's name, if that is declared or has written some of them.
 */
async function rivalOf({ request, before, context }: Search, { by, doc }: Found, plan: Plan) {
  const { kind, resource, sources } = request;
  const name = resource.spec.projectRef?.name;
  const claimant = request.claims.rival(idOf(doc));
  if (claimant || by !== 'project' || !name || name === resource.name) return claimant;
  if (before.memory?.owned || wroteAny(plan.actualView, context)) return undefined;
  const other = (await sources.resource(kind.definition.kind, name)) as CommonSpec | undefined;
  const isDeclared = other?.projectRef?.name === name && !other.observeOnly;
  // Files that lack the project may lack that resource too.
  const childIds = new ChildIds(`${resource.namespace}/${name}`);
  const mayBeElsewhere = !(await sources.resource(OctopusProject.kind, name));
  const isRival = isDeclared || (mayBeElsewhere && wroteAny(plan.actualView, { ...context, childIds }));
  return isRival ? `${kind.definition.kind} ${resource.namespace}/${name}` : undefined;
}

type Traced = Search & { trace: Trace };
type Standing = Pick<Seen, 'obstacle' | 'owned'>;

export async function ownershipOf(search: Traced, found: Found, plan: Plan): Promise<Standing> {
  const standing = await standingOf(search, found, plan);
  return standing.owned ? { owned: true, obstacle: await replacedSecrets(search, found.doc, plan) } : standing;
}

async function standingOf(search: Traced, found: Found, plan: Plan): Promise<Standing> {
  const { settings, adapter, context, before } = search;
  const [{ ownership }, actual] = [adapter, found.doc];
  const name = asText(actual.Name) || context.project.Name;
  const what = `The ${nounOf(adapter)} ${actual.Name ? '' : 'of '}"${name}" (${idOf(actual)})`;
  const refuse = (obstacle: Problem) => ({ obstacle, owned: false });

  const holder = ownership.by === 'marker' ? ownerIn(asText(actual[ownership.field])) : undefined;
  if (holder && holder !== search.owner) return refuse(ownedElsewhere(what, holder, settings));
  // Our marker on an object that only its name found is a copy.
  if (holder && found.by !== 'name') return { owned: true };
  const rival = await rivalOf(search, found, plan);
  if (rival) {
    const advice = 'Merge the two, or set deletionPolicy: Retain on one and then delete that resource';
    return refuse(
      new Problem('OwnedElsewhere', `${what} is managed by ${rival}, and only one resource can. ${advice}`),
    );
  }

  if (found.by === 'id') {
    const advice = `If it is the same one, rename it back to "${context.name}" in Octopus; if not, set deletionPolicy: Retain here, then delete this resource and apply it again`;
    return refuse(
      new Problem(
        'AlreadyExists',
        `${what} has the id that this resource recorded, but neither its name nor its marker, and the audit log does not show a rename. ${advice}`,
      ),
    );
  }
  if (context.resource.spec.adopt || isOurs(search, found, plan)) return { owned: true };
  // A name that is not found may only be hidden from our user, so the difference that it causes may not be real.
  const isUnsure = plan.waiting?.missing.some(({ collection }) => collection);
  const isRotated = !plan.waiting && ![undefined, plan.digests.secrets].includes(before.memory?.secrets);
  if (isByRecord(ownership, actual) && (isUnsure || (plan.differences.length === 0 && !isRotated)))
    return standingOfMatch(search, actual, plan, what);

  const content = ownership.by === 'project' ? 'already has content that the spec would replace' : 'already exists';
  const advice = 'Set adopt: true to take it over, or observeOnly: true to see first what would change';
  return refuse(new NeedsAdopt(`${what} ${content}, and nobody owns it. ${advice}`));
}

/**
 * For an object without a marker that seems to match. Without status, or after a move, nothing tells whether its secrets
 * do, so they are either sent or refused. Other changes still need `adopt`, since many folders of files may share one installation.
 */
async function standingOfMatch(
  { request, trace, before }: Traced,
  actual: Doc,
  plan: Plan,
  what: string,
): Promise<Standing> {
  const hasMoved = before.memory?.owned || before.memory?.sentElsewhere;
  const areUnknown = hasMoved || appliesWithoutStatus(request);
  // Files that lack the Secret are a preview for the operator.
  if (!areUnknown || plan.secretPaths.length === 0 || waitingFor(...trace.calls)) return { owned: false };
  if ((await historyOf(request.space, [idOf(actual)])).savedLastBy === 'us') return { owned: true };
  const cause = `${what} already exists, its secrets cannot be compared, and the audit log does not show that this installation saved it last`;
  return { owned: false, obstacle: new NeedsAdopt(`${cause}. Set adopt: true to send them`) };
}

/** Without a marker to say so: whether we made it or recorded it before, or taking it would replace nothing. */
function isOurs({ adapter, context, before }: Search, { doc, by }: Found, plan: Plan): boolean {
  if (by === 'project') {
    // An entry that `renamedFrom` names keeps all that it holds.
    const isRename = ({ path, actual }: Difference) =>
      path.endsWith('.name') &&
      [...textsIn(context.resource.spec)].some(([at, text]) => at.at(-1) === 'renamedFrom' && text === actual);
    const differences = plan.differences.filter((each) => !isRename(each));
    return !!before.memory?.owned || wroteAny(plan.actualView, context) || !replacesAny({ ...plan, differences });
  }
  return by === 'record' || !!adapter.find?.implicit?.(doc, context);
}

/** Whether a process or a set of variables has an entry that this resource made or adopted. */
export function wroteAny(view: Doc, { childIds, notes }: Context): boolean {
  const isOurs = (id = '') => childIds.isOurs(id) || notes.earlier.has(id);
  return holds(view, (value) => isOurs(identityOf(value)?.id));
}

export function replacesAny(plan: Plan): boolean {
  const overwritesSecret = secretsIn(plan.actualView).some(({ path }) => plan.secretPaths.includes(path));
  return overwritesSecret || plan.differences.some(({ whole, actual }) => !whole || actual !== undefined);
}
