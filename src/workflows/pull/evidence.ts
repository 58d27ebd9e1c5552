/** Gathers, for each resource that differs, what tells a change in Octopus from an edit of the files. */
import pLimit from 'p-limit';
import { OctopusProjectSet } from '../../api/project-set.js';
import { identityOf, Problem, type Difference } from '../../engine/index.js';
import { itemPath } from '../../engine/view.js';
import { keyOfLoaded, type ManifestSet } from '../../manifests/set.js';
import { asDoc, asDocs, asText, asTexts, collectionOf, topics, type Doc } from '../../octopus/index.js';
import { holdsText } from '../../references/index.js';
import { CONCURRENCY, persistently } from '../server.js';
import type { Job, Session } from '../sync/session.js';
import { compare, type Compared } from './compare.js';
import { formerAmong, mentions, namesIn } from './former-names.js';
import { AuditLog } from './history.js';
import { findOwnEdits } from './own-edits.js';
import { looseName } from './pairing.js';
import { hasOtherPlaceholder, isOpenToFlux } from './placeholders.js';
import { look, type Subject } from './subjects.js';

/** Searches of the audit log are expensive on a large server. */
const SEARCHES_AT_ONCE = 4;

const NOT_APPLIED =
  'was not changed in Octopus since it was last applied, as far as the audit log goes back. So it is taken for an edit of the files. To undo that, add --overwrite';
const UNKNOWN =
  'may be an edit of the files that is not applied yet. Only the details in the audit log can tell, which takes EventView. To take what Octopus has, add --overwrite';

const oldNamesIn = (differences: Difference[]) =>
  differences.flatMap(({ path, desired }) => (/(^|\.)(name|slug)$/.test(path) ? asTexts([desired]) : []));

/** A rename reaches all the files that have the name, or none. Gives the names that a skipped resource has, and says which. */
async function namesToKeep(session: Session, set: ManifestSet, skipped: Job[], comparisons: Compared[]) {
  const names = new Set(
    comparisons.flatMap(({ differences, missing }) => [
      ...oldNamesIn(differences),
      ...missing.map((each) => namesIn(each)[0] ?? ''),
    ]),
  );
  const holders = new Map<string, string>();
  if (names.size > 0)
    await session.inOrder(
      skipped.filter(({ outcome }) => !outcome),
      (job) => look(session, job),
    );
  for (const { key, outcome } of skipped) {
    const its = [
      ...oldNamesIn(outcome?.drift ?? []),
      ...(outcome?.missing ?? []).flatMap((each) => namesIn(each)[0]?.split('/') ?? []),
    ];
    for (const name of its) holders.set(looseName(name), key);
  }
  const sets = set.resources.filter(({ manifest }) => manifest.kind === OctopusProjectSet.kind);
  const pinned = new Map<string, string>();
  for (const name of names) {
    const inSet = sets.find(({ manifest }) => holdsText(manifest.spec, (text) => mentions(text, name)));
    const holder = holders.get(looseName(name.split('/').at(-1)!)) ?? (inSet && keyOfLoaded(inSet));
    if (holder)
      pinned.set(
        name,
        `keeps the name "${name}", since ${holder} has it too and this run skips that. Rename it in both`,
      );
  }
  return pinned;
}

interface Shared {
  log: AuditLog;
  pinnedNames: Map<string, string>;
  overwrite: boolean;
  compareWith: (subject: Subject, doc: Doc) => Promise<Compared | undefined>;
}

async function addEvidence(subject: Subject, now: Compared, { log, pinnedNames, overwrite, compareWith }: Shared) {
  const { job, result, doc, project, request, held, relatedIds } = subject;
  const { documentIds, topics: watched } = job.outcome!;
  const orphans = topics.orphan('');
  const partTypes = job.adapter.parts
    ? watched.flatMap((each) => (each.startsWith(orphans) ? each.slice(orphans.length) : []))
    : [];
  const markedBy = job.adapter.ownership.by === 'project' ? project?.Id : undefined;
  const history = await log.historyOf(documentIds, partTypes, now.extras.length > 0, markedBy);
  const { states, others } = history.earlier(doc);
  const earlier: Compared[] = [];
  for (const state of states) {
    const compared = await compareWith(subject, state);
    if (compared) earlier.push(compared);
  }

  const since = history.appliedAt;
  const around = { log, since, relatedIds, spaceId: request.space.id, projectId: project?.Id };
  const missing = now.missing.filter((each) => !pinnedNames.has(namesIn(each)[0] ?? ''));
  subject.formerNames = (overwrite ? missing : await formerAmong(missing, around)).flatMap(namesIn);
  const lags = now.differences.some(({ path }) => path.endsWith('.stepTemplate.version'));
  const templates = relatedIds.filter((id) => collectionOf(id) === 'actiontemplates');
  const templateEvents = lags && templates.length > 0 ? await log.events({ regardingAny: templates }) : [];

  const entries = Object.entries(asDoc(held.have)).flatMap(([field, list]) =>
    asDocs(list).map((entry) => [itemPath(field, entry), asText(identityOf(entry)?.id)] as const),
  );
  const [idAt, addedByHand] = [new Map(entries), history.addedByHand()];
  // Flux sees the document as it is written, with all its variants or rows.
  const written = job.madeBy ?? { ...job.manifest, spec: job.varied?.written ?? job.manifest.spec };
  const mayUseFlux = isOpenToFlux(written.metadata.annotations);
  subject.needsFlux =
    mayUseFlux &&
    hasOtherPlaceholder(
      written,
      [now, ...earlier].map(({ have }) => have),
    );
  subject.ownEdits = findOwnEdits({
    ...{ now, earlier, pinnedNames, formerNames: subject.formerNames },
    unclear: { docs: others, fields: job.adapter.parts?.flatMap(({ paths }) => paths) ?? [] },
    wasAddedByHand: (path) => addedByHand(idAt.get(path) ?? ''),
    hasNewTemplate: templateEvents.some(({ at }) => at >= since),
    mayUseFlux,
    unexplained: overwrite
      ? undefined
      : log.isUnreadable || history.changes.some(({ details }) => !details)
        ? UNKNOWN
        : NOT_APPLIED,
  });
  if (!log.isUnreadable) result.authors = history.authors;
}

/** Fills in each subject's own edits and former names, and its authors. @param skipped The resources that are not pulled. */
export async function gatherEvidence(
  session: Session,
  set: ManifestSet,
  subjects: Subject[],
  skipped: Job[],
  overwrite = false,
) {
  // One that cannot be compared is reported when its turn comes.
  const compareWith = (subject: Subject, doc: Doc) =>
    persistently(() => compare(subject, subject.job, set, session.engine.settings, doc)).catch((error: unknown) => {
      if (error instanceof Problem) return undefined;
      throw error;
    });
  const comparisons = await pLimit(CONCURRENCY).map(subjects, (subject) => compareWith(subject, subject.doc));
  const pinnedNames = await namesToKeep(
    session,
    set,
    skipped,
    comparisons.flatMap((each) => each ?? []),
  );
  const log = new AuditLog(session.server);
  await pLimit(SEARCHES_AT_ONCE).map(subjects, async (subject, index) => {
    const now = comparisons[index];
    if (now) await addEvidence(subject, now, { log, pinnedNames, overwrite, compareWith });
  });
  if (log.isUnreadable)
    session.warnings.push('The audit log could not be read, so no authors are named. That takes EventView.');
}
