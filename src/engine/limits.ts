/** Holds a resource to its namespace's grant. What no grant or marker shows to be allowed is refused. */
import type { CommonSpec } from '../api/common.js';
import {
  asText,
  COLLECTIONS,
  entryOf,
  isDoc,
  parseOwner,
  Secret,
  topics,
  type Collection,
  type Doc,
  type Entry,
} from '../octopus/index.js';
import { collectionOfId, isNumbered, mayHoldId, replaceIds, textsIn } from '../references/index.js';
import { isByRecord, nounOf, type Adapter } from './adapter.js';
import type { Binding } from './binding.js';
import type { Context, NamingLimits } from './context.js';
import type { Grant, Use } from './grant.js';
import { CLI_INSTALLATION } from './ownership.js';
import { Problem } from './problem.js';
import type { Settings, SyncRequest } from './request.js';

/**
 * Who may name an object that is not their own: anyone, whoever may name its project, or whoever has that use granted.
 * Every collection must be here, so that a new one cannot be forgotten.
 */
export const NAMED_BY: Record<Collection, 'anyone' | 'itsProject' | Use> = {
  accounts: 'account',
  certificates: 'certificate',
  gitcredentials: 'gitCredential',
  libraryvariablesets: 'libraryVariableSet',
  projects: 'project',
  channels: 'itsProject',
  runbooks: 'itsProject',
  projecttriggers: 'itsProject',
  // The ids of these hold that of their project, runbook or library set, which is checked in its own right.
  deploymentprocesses: 'anyone',
  runbookprocesses: 'anyone',
  variables: 'anyone',
  actiontemplates: 'anyone',
  approvalrules: 'anyone',
  communityactiontemplates: 'anyone',
  deploymentfreezes: 'anyone',
  environments: 'anyone',
  ephemeralenvironments: 'anyone',
  feeds: 'anyone',
  lifecycles: 'anyone',
  machinepolicies: 'anyone',
  machines: 'anyone',
  parentenvironments: 'anyone',
  platformhub: 'anyone',
  platformhubaccounts: 'anyone',
  platformhubgitcredentials: 'anyone',
  projectgroups: 'anyone',
  proxies: 'anyone',
  ratelimitingpolicies: 'anyone',
  retentionpolicies: 'anyone',
  spaces: 'anyone',
  subscriptions: 'anyone',
  tagsets: 'anyone',
  teams: 'anyone',
  tenants: 'anyone',
  userroles: 'anyone',
  users: 'anyone',
  workerpools: 'anyone',
  workers: 'anyone',
};

const GUARDED = (Object.keys(NAMED_BY) as Collection[]).filter((each) => NAMED_BY[each] !== 'anyone');
const PREFIXES = new Map(GUARDED.map((each) => [COLLECTIONS[each].prefix.toLowerCase(), COLLECTIONS[each].prefix]));
/** Octopus's database matches an id in any case. */
const ANY_CASE = new RegExp(String.raw`\b(?:${[...PREFIXES.keys()].join('|')})(?=-\d)`, 'gi');

/** Text that is all one condition, such as `#{if Live}Accounts-1#{else}none#{/if}`. Each branch may become the value. */
const CONDITIONAL = /^\s*#\{(?:if|unless)\s.*#\{\/(?:if|unless)\}\s*$/is;
const BRANCH = /#\{(?:(?:if|unless)\s[^{}]*|else|\/if|\/unless)\}/i;

/** What a text holds if it is JSON, whose strings are values too. */
function jsonIn(text: string): unknown {
  try {
    return /^\s*[[{"]/.test(text) ? JSON.parse(text) : undefined;
  } catch {
    return undefined;
  }
}

/** The ids that stand as values, or as keys, anywhere in a spec or a document. Those in scripts and prose bind nothing. */
async function idsAmong(data: unknown): Promise<Set<string>> {
  const texts = new Set<string>();
  (function collect(value: unknown): void {
    if (value instanceof Secret) collect(value.reveal());
    else if (Array.isArray(value)) value.forEach(collect);
    else if (isDoc(value)) collect(Object.entries(value));
    else if (typeof value === 'string' && /-|\\u/.test(value)) {
      texts.add(value);
      if (CONDITIONAL.test(value)) for (const branch of value.split(BRANCH)) texts.add(branch);
      else if (/#\{|\\u/.test(value)) for (const [, text] of textsIn([jsonIn(value)])) collect(text);
    }
  })(data);
  const ids = new Set<string>();
  for (const text of texts) {
    const spelt = text.replace(ANY_CASE, (prefix) => PREFIXES.get(prefix.toLowerCase())!);
    if (mayHoldId(spelt)) await replaceIds(spelt, (id, isValue) => (isValue && ids.add(id), id));
  }
  return ids;
}

const DEFAULT_GROUP = 'Default Project Group';

/** The checks of one pass, in the order in which it makes them. Without a grant, only its key limits a namespace. */
export class Limits implements NamingLimits {
  readonly #adapter: Adapter<CommonSpec>;
  readonly #kind: string;
  readonly #grant: Grant | undefined;
  /** The ids that have passed by their names, in whichever space. */
  readonly #named = new Set<string>();

  constructor(
    private readonly request: SyncRequest,
    private readonly settings: Settings,
  ) {
    this.#adapter = request.kind.adapter(request.resource.spec);
    this.#kind = request.kind.definition.kind;
    this.#grant = request.grant;
  }

  /** Whether it may be declared at all. */
  requireKind(): void {
    const grant = this.#grant;
    if (!grant) return;
    const { tenancy } = this.request.kind.definition;
    // Without a marker, nothing would show an object to be one namespace's own.
    const isOwn = tenancy === 'own' && !isByRecord(this.#adapter.ownership);
    // Some other kinds, such as a freeze, can be a project's part too.
    const isPart = tenancy === 'part' || !!this.request.resource.spec.projectRef;
    if (!isOwn && !isPart && !grant.hasKind(this.#kind))
      throw grant.refuse(`declare this ${nounOf(this.#adapter)}, which is shared`, 'kinds', this.#kind);
  }

  /** Whether a part may be in this project. */
  async requireProject(project: Entry): Promise<void> {
    const grant = this.#grant;
    if (!grant) return;
    if (!this.#isOwn(project)) await this.#requireAdoptable(grant, project, 'OctopusProject', 'project');
    await this.requireGroup(project);
  }

  /** Whether an object that was found may be compared with the spec. */
  async requireObject(actual: Doc, { id, memory }: Binding, { wait }: Context): Promise<void> {
    const { resource, claims } = this.request;
    const grant = this.#grant;
    if (!grant || resource.spec.projectRef) return;
    const entry = entryOf(actual);
    const rival = claims.rival(entry.Id);
    if (resource.spec.observeOnly && rival && !rival.includes(` ${resource.namespace}/`))
      throw new Problem('OwnedElsewhere', `The ${nounOf(this.#adapter)} "${entry.Name}" is managed by ${rival}`);
    // What has an owner is refused in that owner's name, unless it is another installation's and only observed.
    const hasOwner = entry.Owner && (!resource.spec.observeOnly || this.#homeOf(entry) !== undefined);
    if (hasOwner || grant.hasEveryKind || (!entry.Owner && memory?.owned && id === entry.Id)) return;
    wait.watch(topics.entry(entry.Id));
    await this.#requireAdoptable(grant, entry, this.#kind, nounOf(this.#adapter));
  }

  async requireNamed(collection: Collection, entry: Entry, where: string): Promise<void> {
    const grant = this.#grant;
    const use = NAMED_BY[collection];
    if (!grant || grant.hasEveryKind || use === 'anyone') return;
    if (use === 'itsProject') return this.#requireId(grant, asText(entry.ProjectId), where);
    if (this.#isOwn(entry) || grant.hasUse(use, entry)) return void this.#named.add(entry.Id);
    if (use === 'project' && !entry.Owner && grant.hasGroup(await this.#groupOf(entry))) return;
    throw grant.refuse(
      `name ${COLLECTIONS[collection].noun} "${entry.Name}", which is not its own`,
      use,
      entry.Name,
      where,
    );
  }

  requireInheritable(template: Entry, heir: Entry): void {
    const { installation, namespace } = parseOwner(template.Owner) ?? {};
    const isHere =
      !!installation && [this.settings.installation, parseOwner(heir.Owner)?.installation].includes(installation);
    if (!isHere || namespace === this.request.resource.namespace || this.#grant?.hasUse('project', template)) return;
    const where = 'spec.inheritFrom.project';
    if (this.#grant) throw this.#grant.refuse(`inherit from "${template.Name}"`, 'project', template.Name, where);
    const advice = 'Name a project of this namespace, or one that the operator does not manage';
    throw new Problem('NotAllowed', `${where}: "${template.Name}" belongs to another namespace. ${advice}`);
  }

  /** For what is about to be written. An id needs no name to get there: it may be plain text, or a template's default. */
  async requirePlan(spec: CommonSpec, desired: Doc, actual: Doc | undefined, context: Context): Promise<void> {
    const grant = this.#grant;
    if (!grant) return;
    if (this.#adapter.collection === 'projects') await this.#requirePlace(grant, desired, actual, context);
    if (grant.hasEveryKind) return;
    const [declared, wanted] = [await idsAmong(spec), await idsAmong(desired)];
    const held = await idsAmong(actual);
    for (const id of new Set([...declared, ...wanted])) {
      // What a person has put there stays, so long as the spec does not ask for it.
      if (id === actual?.Id || id === context.project.Id || (held.has(id) && !declared.has(id))) continue;
      if (GUARDED.includes(collectionOfId(id)!)) context.wait.watch(topics.entry(id));
      await this.#requireId(grant, id, 'spec', held.has(id));
    }
  }

  /** Whether a project is where the grant wants this namespace's to be. */
  async requireGroup(project: Doc): Promise<void> {
    const grant = this.#grant;
    if (!grant?.projectGroups.length || !project.ProjectGroupId) return;
    const group = await this.#groupOf(project);
    if (grant.hasGroup(group)) return;
    const deed = `have a project in group "${group.Name}", only in ${grant.projectGroups.join(', ')}`;
    throw grant.refuse(deed, 'projectGroups', group.Name);
  }

  /** Roles in Octopus go by project group, so a project does not enter one that is somebody else's. */
  async #requirePlace(grant: Grant, desired: Doc, actual: Doc | undefined, { names }: Context): Promise<void> {
    const id = asText(desired.ProjectGroupId);
    if (names.pendingName(id) !== undefined) return;
    if (grant.projectGroups.length > 0) return this.requireGroup(desired);
    if (grant.hasEveryKind || id === actual?.ProjectGroupId) return;
    const group = await this.#groupOf(desired);
    const isOthers = (entry: Entry) => !!entry.Owner && !this.#isOwn(entry);
    const isInUse = async () =>
      (await this.request.space.entries('projects')).some((each) => each.ProjectGroupId === id && isOthers(each));
    const isOpen = group.Name === DEFAULT_GROUP || this.#isOwn(group) || !(isOthers(group) || (await isInUse()));
    if (isOpen && !grant.givesOthersGroup(group)) return;
    const deed = `put a project in group "${group.Name}", which is another's`;
    throw grant.refuse(deed, 'projectGroups', group.Name, 'spec.projectGroup');
  }

  async #requireAdoptable(grant: Grant, entry: Entry, kind: string, noun: string): Promise<void> {
    const deed = `adopt or observe ${noun} "${entry.Name}", which is not its own`;
    if (kind !== 'OctopusProject') {
      if (!grant.hasKind(kind)) throw grant.refuse(deed, 'kinds', kind);
      return;
    }
    const group = await this.#groupOf(entry);
    if (grant.projectGroups.length > 0 ? grant.hasGroup(group) : grant.hasKind(kind)) return;
    throw grant.refuse(deed, 'projectGroups', group.Name);
  }

  /** @param isHeld Octopus has the id in this object already. */
  async #requireId(grant: Grant, id: string, where: string, isHeld = false): Promise<void> {
    const collection = collectionOfId(id);
    if (!collection || !GUARDED.includes(collection) || id === this.request.projectId || this.#named.has(id)) return;
    const entry = await this.request.space.entry(collection, id);
    if (entry) return this.requireNamed(collection, entry, where);
    // An id that names nothing yet may be given to anybody's next object.
    if (isNumbered(id) && !isHeld)
      throw new Problem(
        'NotAllowed',
        `${where}: ${id} is no ${COLLECTIONS[collection].noun} that namespace ${grant.namespace} may name. Give the name of one`,
      );
  }

  async #groupOf({ ProjectGroupId }: Doc): Promise<Entry> {
    const Id = asText(ProjectGroupId);
    return (await this.request.space.entry('projectgroups', Id)) ?? { Id, Name: Id, Owner: undefined };
  }

  /** The namespace of this installation that owns an object. The command line previews for any installation. */
  #homeOf({ Owner }: Entry): string | undefined {
    const { installation, namespace } = parseOwner(Owner) ?? {};
    return [installation, CLI_INSTALLATION].includes(this.settings.installation) ? namespace : undefined;
  }

  #isOwn(entry: Entry): boolean {
    return this.#homeOf(entry) === this.request.resource.namespace;
  }
}
