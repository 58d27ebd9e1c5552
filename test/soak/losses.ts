/** What has left Octopus, and whose policy could have let it. It reads the simulator, and nothing of the operator's. */
import type { Simulator } from '../simulator/index.js';
import { BY_HAND } from './outline.js';

/** The kind of resource that stands for each kind of document, where the two have the same name. */
const RESOURCE_KINDS = {
  Environment: 'OctopusEnvironment',
  TagSet: 'OctopusTagSet',
  LibraryVariableSet: 'VariableSet',
  Project: 'OctopusProject',
  Channel: 'OctopusChannel',
  Runbook: 'OctopusRunbook',
  Tenant: 'OctopusTenant',
};

/** An object, or a step, value, tag or template in one. Resources are named as `Kind name`. */
interface Thing {
  /** It is part of what each of these stands for, so any of them may delete it. */
  holders: string[];
  /** It is not theirs, but Octopus drops it with them. That takes `allowDestructive`. */
  supports: string[];
  /** The resource whose manifest has this value, and can write it again. */
  declarer?: string;
}

/** The resources that were deleted while their policies let them delete in Octopus. */
export type Released = Map<string, { allowDestructive: boolean }>;

const labelOf = (doc) => `${doc.Id}${doc.Name ? ` "${doc.Name}"` : ''}`;

/** Each entry of a document by a label. A value is part of its label, so one that is blanked is lost too. */
const entriesOf = (doc): [label: string, entry: any][] =>
  ['Steps', 'Variables', 'Tags', 'Templates'].flatMap((list) =>
    (doc?.[list] ?? []).map((entry) => [
      `${doc.Id} ${list} ${list === 'Variables' ? `${entry.Name ?? entry.TemplateId} = ${entry.Value}` : labelOf(entry)}`,
      entry,
    ]),
  );

function thingsIn(octopus: Simulator): Map<string, Thing> {
  const documents = octopus.documents();
  const byId = new Map(documents.map((each) => [each.doc.Id, each]));
  const titleOf = (id: string): string[] => {
    const { kind, doc } = byId.get(id) ?? {};
    if (kind === 'DeploymentProcess') return [`DeploymentProcess ${byId.get(doc!.ProjectId)!.doc.Name}`];
    return kind && RESOURCE_KINDS[kind] ? [`${RESOURCE_KINDS[kind]} ${doc!.Name}`] : [];
  };
  const holdersOf = (id: string | undefined): string[] => {
    const doc = id && byId.get(id)?.doc;
    if (!doc) return [];
    // A process is only emptied, so its document is the project's alone.
    return [
      ...(doc.Steps ? [] : titleOf(id)),
      ...holdersOf(doc.RunbookId ?? doc.ProjectId ?? doc.OwnerId ?? doc.TenantId),
    ];
  };
  /** A scope names an object by its id, a step by its action's id, and a tag as `Set/Tag`. */
  const scopeTitles = (scope: string) => {
    const holds = ({ Steps = [], Tags = [] }) =>
      Steps.some(({ Actions }: any) => Actions.some(({ Id }) => Id === scope)) ||
      Tags.some(({ CanonicalTagName }) => CanonicalTagName === scope);
    return titleOf(documents.find(({ doc }) => doc.Id === scope || holds(doc))?.doc.Id);
  };

  const things = new Map<string, Thing>();
  for (const { kind, doc } of documents) {
    const holders = holdersOf(doc.Id);
    things.set(doc.Id, { holders, supports: [] });
    const projects = Object.keys(byId.get(doc.TenantId)?.doc.ProjectEnvironments ?? {});
    for (const [label, entry] of entriesOf(doc)) {
      const isDeclaredVariable = kind === 'VariableSet' && !entry.Name.startsWith(BY_HAND);
      const own = isDeclaredVariable ? [`VariableSet ${byId.get(doc.OwnerId)!.doc.Name}`] : titleOf(doc.Id);
      const scopes = Object.values<string[]>(entry.Scope ?? {}).flat();
      const supports = [...scopes.flatMap(scopeTitles), ...[entry.OwnerId, ...projects].flatMap(titleOf)];
      things.set(label, { holders: [...holders, ...own], supports, declarer: isDeclaredVariable ? own[0] : undefined });
    }
  }
  return things;
}

/** All that an Octopus holds at one moment, against which later moments are judged. */
export class Inventory {
  readonly #things: Map<string, Thing>;
  readonly #changesBefore: number;

  constructor(private readonly octopus: Simulator) {
    this.#things = thingsIn(octopus);
    this.#changesBefore = octopus.changes().length;
  }

  /** What is gone, and what the audit log shows to have been gone for a while. */
  #lost(): [string, Thing][] {
    const labels = (doc) => entriesOf(doc).map(([label]) => label);
    const held = new Set(this.octopus.documents().flatMap(({ doc }) => [doc.Id, ...labels(doc)]));
    for (const { before, after } of this.octopus.changes().slice(this.#changesBefore))
      for (const label of labels(before)) if (!labels(after).includes(label)) held.delete(label);
    return [...this.#things].filter(([label]) => !held.has(label));
  }

  /**
   * @param expendable The resources that say `Delete`, whether or not they were deleted. What they declare may go with
   *   what it is scoped to.
   * @returns `unreleased`: what left though no policy let it. `emptied`: the resources of which something left.
   */
  judge(released: Released, expendable: string[] = []): { unreleased: string[]; emptied: Set<string> } {
    const lost = this.#lost();
    const isReleased = ({ holders, supports, declarer }: Thing) =>
      holders.some((title) => released.has(title)) ||
      supports.some(
        (title) => released.has(title) && (released.get(title)!.allowDestructive || expendable.includes(declarer!)),
      );
    return {
      unreleased: lost
        .filter(([, thing]) => !isReleased(thing))
        .map(([label, { holders }]) => `${label}, of ${holders[0] ?? 'no resource'}`),
      emptied: new Set(lost.flatMap(([, { holders }]) => holders)),
    };
  }
}
