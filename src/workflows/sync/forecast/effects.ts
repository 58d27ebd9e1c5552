/** What Octopus does by itself when a document is saved, as far as other resources can see it. */
import { RETENTION_TYPES } from '../../../api/default-retention.js';
import { slugify } from '../../../api/slug.js';
import { stockOf } from '../../../kinds/default-retention.js';
import {
  actionsOf,
  asDoc,
  asDocs,
  asText,
  asTexts,
  COLLECTIONS,
  idOf,
  isDoc,
  isSameData,
  type Collection,
  type Doc,
  type Space,
} from '../../../octopus/index.js';
import type { Overlay } from '../../../octopus/overlay.js';

/** A document on its way into the overlay. An effect may still change it. */
export interface Save {
  doc: Doc;
  /** Undefined for a new one. */
  before?: Doc;
  space: Space;
  overlay: Overlay;
}

type Effect = (save: Save) => void | Promise<void>;

/** Adds a document that comes with the one that is saved, and gives its id. */
async function provide({ overlay, space }: Save, collection: Collection, doc: Doc): Promise<string> {
  const Id = idOf(doc) || overlay.newId(COLLECTIONS[collection].prefix);
  return idOf(
    await space.update(
      collection,
      overlay.add(collection, space.id, { ...doc, Id, Slug: slugify(asText(doc.Name)), SpaceId: space.id }),
    ),
  );
}

const provideVariables = (save: Save, OwnerId = idOf(save.doc)) =>
  provide(save, 'variables', { Id: `variableset-${OwnerId}`, OwnerId, Version: 0, Variables: [] });

/** A copy in which the texts below matching keys have their new names. */
function renamed(value: unknown, keys: RegExp, names: Map<string, string>, key = ''): unknown {
  if (typeof value === 'string') return keys.test(key) ? (names.get(value) ?? value) : value;
  if (Array.isArray(value)) return value.map((item) => renamed(item, keys, names, key));
  if (!isDoc(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([each, member]) => [each, renamed(member, keys, names, each)]));
}

/** Octopus holds some references by id, and shows them by name. */
function followRenames({ overlay }: Save, scope: string, keys: RegExp, before: Doc[], after: Doc[], field: string) {
  const now = new Map(after.map((entry) => [idOf(entry), asText(entry[field])]));
  const pairs = before.map((entry) => [asText(entry[field]), now.get(idOf(entry))] as [string, string]);
  const names = new Map(pairs.filter(([old, name]) => name !== undefined && name !== old));
  if (names.size > 0) overlay.amend(scope, (doc) => renamed(doc, keys, names) as Doc);
}

function removedIds(before: Doc[], after: Doc[]): string[] {
  const kept = new Set(after.map(idOf));
  return before.map(idOf).filter((id) => !kept.has(id));
}

const withVariables = (change: (variable: Doc) => Doc | []) => (doc: Doc) =>
  doc.Variables ? { ...doc, Variables: asDocs(doc.Variables).flatMap(change) } : doc;

/** Variables forget the steps that are removed. A value that was scoped only to them goes too. */
const process: Effect = ({ doc, before, overlay }) => {
  const removed = removedIds(actionsOf(before), actionsOf(doc));
  if (removed.length === 0) return;
  const forget = withVariables((variable) => {
    const held = asTexts(asDoc(variable.Scope).Action);
    const Action = held.filter((id) => !removed.includes(id));
    if (Action.length === held.length) return variable;
    return Action.length > 0 ? { ...variable, Scope: { ...asDoc(variable.Scope), Action } } : [];
  });
  overlay.amend(asText(doc.ProjectId), forget);
};

/** A tenant's value shows its template as that is now, and goes with it. */
const templates: Effect = ({ doc, before, overlay, space }) => {
  if (isSameData(before?.Templates, doc.Templates)) return;
  const follow = withVariables((value) => {
    if ((value.ProjectId ?? value.LibraryVariableSetId) !== doc.Id) return value;
    const Template = asDocs(doc.Templates).find(({ Id }) => Id === value.TemplateId);
    return Template ? { ...value, Template } : [];
  });
  overlay.amend(space.id, (each) => (asDocs(each.Variables)[0]?.TemplateId ? follow(each) : each));
};

/** Taking the default flag takes it from the one that had it. */
const takesDefault =
  (collection: Collection): Effect =>
  async ({ doc, before, overlay, space }) => {
    if (!doc.IsDefault || before?.IsDefault) return;
    for (const { Id, IsDefault, ProjectId } of await space.entries(collection)) {
      const other = IsDefault && Id !== doc.Id && ProjectId === doc.ProjectId && (await space.read(collection, Id));
      if (other) await space.update(collection, overlay.keep({ ...other, IsDefault: false }));
    }
  };

async function furnish(save: Save): Promise<void> {
  const inside = { ...save, space: save.space.sibling(idOf(save.doc)) };
  const stock: [Collection, Doc][] = [
    ['teams', { Id: `teams-spacemanagers-${inside.space.id}`, Name: 'Space Managers' }],
    ['projectgroups', { Name: 'Default Project Group' }],
    ['lifecycles', { Name: 'Default Lifecycle' }],
    ['machinepolicies', { Name: 'Default Machine Policy', IsDefault: true }],
    ['workerpools', { Name: 'Default Worker Pool', WorkerPoolType: 'StaticWorkerPool', IsDefault: true }],
    ['feeds', { Name: 'Octopus Server (built-in)', FeedType: 'BuiltIn' }],
    ['feeds', { Name: 'Octopus Server Releases (built-in)', FeedType: 'OctopusProject' }],
  ];
  for (const Name of RETENTION_TYPES)
    stock.push(['retentionpolicies', { Name, RetentionType: Name, ...stockOf(Name) }]);
  for (const [collection, doc] of stock) await provide(inside, collection, doc);
}

export const EFFECTS: Partial<Record<Collection, Effect>> = {
  async spaces(save) {
    await takesDefault('spaces')(save);
    if (!save.before) await furnish(save);
  },
  async projects(save) {
    const { doc, before } = save;
    if (before) return templates(save);
    const ProjectId = idOf(doc);
    const empty = { Id: `deploymentprocess-${ProjectId}`, ProjectId, Version: 0, Steps: [] };
    doc.DeploymentProcessId = await provide(save, 'deploymentprocesses', empty);
    doc.VariableSetId = await provideVariables(save);
    await provide(save, 'channels', { Name: 'Default', ProjectId, IsDefault: true });
  },
  async libraryvariablesets(save) {
    if (save.before) return templates(save);
    save.doc.VariableSetId = await provideVariables(save);
  },
  async runbooks(save) {
    const { Id: RunbookId, ProjectId } = save.doc;
    const empty = { Id: `RunbookProcess-${asText(RunbookId)}`, RunbookId, ProjectId, Version: 0, Steps: [] };
    if (!save.before) save.doc.RunbookProcessId = await provide(save, 'runbookprocesses', empty);
  },
  runbookprocesses: process,
  deploymentprocesses(save) {
    const { doc, before } = save;
    followRenames(save, asText(doc.ProjectId), /^DeploymentAction$/, actionsOf(before), actionsOf(doc), 'Name');
    return process(save);
  },
  async actiontemplates({ doc, space }) {
    const libraryId = asText(doc.CommunityActionTemplateId);
    const inLibrary = libraryId ? await space.read('communityactiontemplates', libraryId) : undefined;
    if (inLibrary) Object.assign(doc, inLibrary, { Id: doc.Id, ActionType: inLibrary.Type ?? inLibrary.ActionType });
    doc.Version ??= 0;
  },
  tagsets(save) {
    const { doc, before, overlay, space } = save;
    const tagsOf = (set: Doc | undefined) =>
      asDocs(set?.Tags).map((tag) => ({ ...tag, CanonicalTagName: `${asText(set?.Name)}/${asText(tag.Name)}` }));
    doc.Tags = tagsOf(doc).map((tag) => ({ ...tag, Id: idOf(tag) || `${idOf(doc)}/${overlay.newId('Tags')}` }));
    followRenames(save, space.id, /Tags?$/, tagsOf(before), asDocs(doc.Tags), 'CanonicalTagName');
  },
  channels: takesDefault('channels'),
  workerpools: takesDefault('workerpools'),
};
