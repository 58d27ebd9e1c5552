/**
 * Publishing is decided from what Octopus holds, never from what this pass wrote, so a crash at any point neither
 * loses a publication nor repeats one. A snapshot's name says what it was made from.
 */
import { createHash } from 'node:crypto';
import type { RunbookSpec } from '../../api/runbook.js';
import { byText, diff, Problem, type Context } from '../../engine/index.js';
import { actionsOf, asDoc, asDocs, asText, asTexts, idOf, topics, type Doc } from '../../octopus/index.js';
import * as codec from '../shared/codecs.js';
import { steps } from '../shared/steps/steps.js';
import { pinnedPackages, samePackage, selections } from './selections.js';
import { requireDeclaredVariables } from './variables-first.js';

const VARIABLES = 'variable versions';

/** Makes the variable sets that a snapshot freezes count as sources of the runbook. */
export async function followVariables(context: Context): Promise<void> {
  const { project, space } = context;
  const owners: (Doc | undefined)[] = [project];
  for (const id of asTexts(project.IncludedLibraryVariableSetIds))
    owners.push(await space.entry('libraryvariablesets', id));
  const ids = owners.map((owner) => asText(owner?.VariableSetId)).filter(Boolean);
  for (const topic of ids.flatMap((id) => [topics.doc(id), topics.saved(id)])) context.wait.watch(topic);
  const sets = await Promise.all(ids.sort(byText).map((id) => space.peek('variables', id)));
  context.sources.track(VARIABLES, JSON.stringify(sets.map((set) => [set?.Id, set?.Version])));
}

/** What a snapshot is to hold. */
interface Wanted {
  process: Doc;
  pins: Doc[];
  /** Stands for the pins and the variables. */
  digest: string;
  /** How its name begins. The first release wrote no more than this, so the rest never decides anything. */
  name: string;
}

function wantedOf(spec: RunbookSpec, process: Doc, context: Context): Wanted {
  const pins = pinnedPackages(spec, process, context);
  const content = JSON.stringify([
    pins.map((pin) => JSON.stringify(pin)).sort(byText),
    context.sources.tracked(VARIABLES),
  ]);
  const digest = createHash('sha256').update(content).digest('hex').slice(0, 8);
  return { process, pins, digest, name: `Git v${Number(process.Version)} ${digest}` };
}

const holdsSecrets = (process: Doc) =>
  actionsOf(process).some((action) => Object.values(asDoc(action.Properties)).some(codec.sourceOf));

/** A snapshot of another name will do when it can be shown to hold the same. */
async function isCurrent(snapshot: Doc, { process, pins, digest, name }: Wanted, context: Context): Promise<boolean> {
  const held = asText(snapshot.Name);
  if (held.startsWith(name)) return true;
  if (holdsSecrets(process) || (context.sources.tracked(VARIABLES) && !held.includes(digest))) return false;
  const selected = asDocs(snapshot.SelectedPackages);
  if (!pins.every((pin) => selected.some((other) => samePackage(pin, other) && other.Version === pin.Version)))
    return false;
  return hasSteps(snapshot, process, context);
}

async function hasSteps(snapshot: Doc, process: Doc, context: Context): Promise<boolean> {
  const { space } = context;
  const frozen = await space.get(space.path('runbookProcesses', asText(snapshot.FrozenRunbookProcessId)));
  return !!frozen && diff(await steps.read(process, context), await steps.read(frozen, context)).length === 0;
}

async function publishedOf(runbook: Doc, { space }: Context): Promise<Doc | undefined> {
  const id = asText(runbook.PublishedRunbookSnapshotId);
  return id ? space.get(space.path('runbookSnapshots', id)) : undefined;
}

/** Names the published snapshot if its steps are not those of the draft, as after a rollback. */
export async function otherStepsPublished(runbook: Doc, process: Doc, context: Context) {
  const published = await publishedOf(runbook, context);
  if (!published || (await hasSteps(published, process, context))) return undefined;
  return `the publication of snapshot "${asText(published.Name)}"`;
}

const assembled = (snapshot: Doc | undefined) => Date.parse(asText(snapshot?.Assembled)) || 0;

/** Takes up a snapshot that was made but not published. An older one would bring back older variables. */
async function snapshotFor(wanted: Wanted, runbook: Doc, published: Doc | undefined, context: Context): Promise<Doc> {
  const { space } = context;
  // Octopus finds a snapshot by its project and name, so those of the other runbooks count too.
  const found = await space.list(space.path('projects', asText(runbook.ProjectId), 'runbookSnapshots'), {
    searchByName: wanted.name,
  });
  const alike = found.filter(({ RunbookId, Name }) => RunbookId === runbook.Id && asText(Name).startsWith(wanted.name));
  const waiting = alike.find((snapshot) => assembled(snapshot) > assembled(published));
  if (waiting) return waiting;

  // The runbook's id keeps apart those that are published at the same moment.
  const first = `${wanted.name} ${idOf(runbook)}`;
  const taken = new Set(found.map((snapshot) => asText(snapshot.Name).toLowerCase()));
  let Name = first;
  for (let copy = 2; taken.has(Name.toLowerCase()); copy++) Name = `${first} (${copy})`;
  const body = {
    SpaceId: space.id,
    ProjectId: runbook.ProjectId,
    RunbookId: runbook.Id,
    Name,
    Notes: 'Published by octopus-operator.',
    ...(await selections(runbook, wanted.pins, context)),
  };
  return asDoc(await space.request('POST', space.path('runbookSnapshots'), { body }));
}

export async function publish(spec: RunbookSpec, runbook: Doc, process: Doc, context: Context): Promise<void> {
  if (actionsOf(process).length === 0) return context.report.warn('It has no steps, so nothing is published');
  const { space } = context;
  // The event of someone else's publication may name only the snapshot.
  context.wait.watch(topics.orphan('RunbookSnapshots'));
  const wanted = wantedOf(spec, process, context);
  const published = await publishedOf(runbook, context);
  if (published && (await isCurrent(published, wanted, context))) return;

  await requireDeclaredVariables(context);
  const snapshot = await snapshotFor(wanted, runbook, published, context);
  // A snapshot takes whatever the process holds at that moment, so it goes live only if nobody saved in between.
  const processNow = await space.read('runbookprocesses', idOf(process));
  const runbookNow = await space.read('runbooks', idOf(runbook));
  if (!runbookNow || !idOf(snapshot) || processNow?.Version !== process.Version)
    throw new Problem('Progressing', 'It changed in Octopus while it was being published. It will be tried again');
  await space.update('runbooks', { ...runbookNow, PublishedRunbookSnapshotId: idOf(snapshot) });
}
