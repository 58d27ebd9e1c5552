/**
 * Edits the drafts until they say all that they can. Each round loads them afresh and plans them against the objects, as
 * `diff` would. So the last round, which finds nothing more to change, verifies what is about to be written.
 */
import { isDeepStrictEqual } from 'node:util';
import pLimit from 'p-limit';
import type { Manifest } from '../../api/meta.js';
import { definitionOf } from '../../api/registry.js';
import { describeIssues, formatPath, parseSpec } from '../../api/validate.js';
import { Problem, Waiting, type Difference, type Settings } from '../../engine/index.js';
import { maskDifference } from '../../engine/redact.js';
import { asDoc, type Doc } from '../../octopus/index.js';
import { withNames } from '../../references/index.js';
import { keyRefs } from '../../manifests/relations.js';
import { keyOfLoaded, type Managed, type ManifestSet } from '../../manifests/set.js';
import { CONCURRENCY, persistently } from '../server.js';
import { groupBy } from '../../text/group.js';
import { listed } from '../../text/words.js';
import { NO_SUBSTITUTION } from '../export/substitution.js';
import { ConfigMaps } from './config-maps.js';
import { RowOverrides, withVariantsAgain } from './layers.js';
import type { SourceEdit } from './merging.js';
import { overlapsIn, renamed, type OwnEdits } from './own-edits.js';
import { isOpenToFlux, placeholdersIn } from './placeholders.js';
import { propose, type Proposal } from './propose.js';
import type { Subject } from './subjects.js';
import type { Draft, Workspace } from './workspace.js';

/** One round for the changes, one for what they imply, one for defaults, and one that finds nothing; and some to spare. */
const MAX_ROUNDS = 7;

const BEYOND_MANIFEST =
  'What differs comes from a Secret or a template, or has no place in a manifest. Change it at its source';

/** One resource on its way through the rounds. */
interface Pulling {
  subject: Subject;
  first?: Proposal;
  last?: Proposal;
  /** Why the last round did not make some changes. */
  refusals: string[];
  pulled: Set<string>;
  drafts: Set<Draft>;
  /** With their paths as the renames so far have left them. */
  ownEdits: OwnEdits;
  /** It cannot be pulled at all, and what was done to it must be undone. */
  failure?: string;
}

const secretRefsIn = (spec: unknown) =>
  [...keyRefs(spec, [])]
    .filter(({ kind }) => kind === 'Secret')
    .map(({ name, key }) => `key "${key}" of Secret "${name}"`);

const undeclared = (differences: Difference[]) => differences.filter(({ whole, desired }) => whole && !desired);

/** A new entry can push others out, as a value without a scope does those that are inherited. */
function newlyLost(first: Proposal, last: Proposal): string[] {
  const known = new Set(
    undeclared([...first.differences, ...first.extras]).map(({ actual }) => JSON.stringify(actual)),
  );
  return undeclared(last.differences).flatMap(({ path, actual }) => (known.has(JSON.stringify(actual)) ? [] : path));
}

/** An edit of the files that went with a change around it. A step that stays on its template's version loses nothing. */
function undoneEdits({ ownEdits, last, pulled }: Pulling): string[] {
  const overlaps = overlapsIn(last!.compared);
  const steps = [...pulled].flatMap((path) => /^(.*)\.stepTemplate\.version$/.exec(path)?.[1] ?? []);
  const isUndone = (path: string) => overlaps(path).length === 0 && !steps.some((step) => path.startsWith(step));
  return [...ownEdits.spared].flatMap(([path, reason]) => (reason && isUndone(path) ? path : []));
}

/** Why the paths that still differ were spared, each reason once. */
function reasonsToSpare({ ownEdits }: Pulling, { compared }: Proposal): string[] {
  const paths = compared.map(({ path }) => path);
  return [...groupBy(paths, (path) => ownEdits.spared.get(path))].map(([reason, all]) => `${listed(all)} ${reason}`);
}

export class Rounds {
  /** By kind and name. Kustomizations can make several resources of one document. */
  #namesakes = new Map<string, Managed[]>();

  constructor(
    private readonly workspace: Workspace,
    private readonly settings: Settings,
    private set: ManifestSet,
    private readonly options: { includePasswords?: boolean },
  ) {}

  /** Fills in the result of each, and gives the manifests as the drafts have them. */
  async run(subjects: Subject[]): Promise<ManifestSet> {
    const original = this.set;
    for (let remaining = subjects; ;) {
      const pullings = remaining.map((subject): Pulling => ({
        subject,
        refusals: [],
        pulled: new Set(),
        drafts: new Set(),
        ownEdits: subject.ownEdits,
      }));
      await this.#converge(pullings);
      const failed = pullings.filter(({ failure }) => failure);
      for (const pulling of failed.length > 0 ? failed : pullings) await this.#conclude(pulling);
      if (failed.length === 0) return this.set;
      remaining = pullings.filter(({ failure }) => !failure).map(({ subject }) => subject);
      this.workspace.reset();
      this.set = original;
    }
  }

  async #converge(pullings: Pulling[]): Promise<void> {
    let active = pullings;
    for (let round = 1; active.length > 0; round++) {
      active = await this.#round(active);
      const unwritable = this.workspace.encode();
      for (const pulling of active) {
        pulling.failure ??= [...pulling.drafts].map((draft) => unwritable.get(draft)).find(Boolean);
        if (round === MAX_ROUNDS) pulling.failure ??= 'No edit of its manifest gives what Octopus holds';
      }
      if (pullings.some(({ failure }) => failure)) return;
      if (active.length > 0) this.set = await this.workspace.load();
    }
    for (const pulling of pullings) {
      const lost = newlyLost(pulling.first!, pulling.last!);
      if (lost.length > 0) pulling.failure = `With its changes, applying would remove ${listed(lost)}`;
      const undone = undoneEdits(pulling);
      if (undone.length > 0)
        pulling.failure = `Its changes would undo the files' own edit of ${listed(undone)}. Apply that first, or add --overwrite`;
    }
  }

  /** Gives those whose files it changed. */
  async #round(pullings: Pulling[]): Promise<Pulling[]> {
    const { set, settings } = this;
    const configMaps = new ConfigMaps(set, this.workspace);
    const managed = new Map(set.managed.map((each) => [keyOfLoaded(each), each]));
    const managedOf = ({ subject }: Pulling) => managed.get(subject.job.key)!;
    this.#namesakes = groupBy(set.managed, ({ manifest }) => `${manifest.kind} ${manifest.metadata.name}`);
    await pLimit(CONCURRENCY).map(pullings, async (pulling) => {
      try {
        pulling.last = await persistently(() =>
          propose(pulling.subject, managedOf(pulling), {
            ...this.options,
            set,
            configMaps,
            settings,
            ownEdits: pulling.ownEdits,
          }),
        );
        pulling.first ??= pulling.last;
      } catch (error) {
        if (!(error instanceof Problem)) throw error;
        pulling.failure = `${pulling.first ? 'With its changes it could not be applied' : 'It cannot be compared'}. ${error.message}`;
      }
    });

    const changed = new Set<Pulling>();
    const rows = new RowOverrides(set);
    const edits = new Map<SourceEdit, Pulling>();
    for (const pulling of pullings.filter(({ failure }) => !failure)) {
      const shared = this.#sharedBy(managedOf(pulling));
      pulling.refusals = shared ? [shared] : [...pulling.last!.merge.left];
      if (shared) continue;
      if (await this.#editSpec(pulling, managedOf(pulling), rows)) {
        changed.add(pulling);
        pulling.ownEdits = renamed(pulling.ownEdits, pulling.last!.merge.renames);
      }
      for (const edit of pulling.last!.merge.sourceEdits) edits.set(edit, pulling);
    }
    const outcomes = configMaps.edit(new Map([...edits].map(([edit, pulling]) => [edit, managedOf(pulling)])));
    for (const [edit, outcome] of outcomes) {
      const [pulling, { path, ref }] = [edits.get(edit)!, edit];
      if (typeof outcome === 'string') {
        pulling.refusals.push(`${path} comes from key "${ref.key}" of ConfigMap "${ref.name}", ${outcome}`);
      } else {
        changed.add(pulling);
        pulling.drafts.add(outcome);
      }
    }
    for (const pulling of changed) for (const path of pulling.last!.merge.changed) pulling.pulled.add(path);
    return [...changed];
  }

  #placeOf({ file, line, column }: ReturnType<Managed['locate']>): string {
    return `${this.workspace.draftOf(file)?.name} ${line} ${column}`;
  }

  /** Why its document is not its own to change. */
  #sharedBy({ manifest, madeBy, locate }: Managed): string | undefined {
    const { draft, document } = this.workspace.documentAt(locate()) ?? {};
    if (!draft?.real || asDoc(document?.value).kind !== (madeBy ?? manifest).kind)
      return 'It is in no file that can be written';
    const places = this.#namesakes
      .get(`${manifest.kind} ${manifest.metadata.name}`)!
      .map((each) => this.#placeOf(each.locate()));
    const isAlone = places.filter((place) => place === this.#placeOf(locate())).length === 1;
    return isAlone ? undefined : 'Its document serves several namespaces. Make the change there if it is meant for all';
  }

  async #editSpec(pulling: Pulling, managed: Managed, rows: RowOverrides): Promise<boolean> {
    const { kind, manifest, madeBy, varied } = managed;
    if (isDeepStrictEqual(pulling.last!.spec, manifest.spec)) return false;
    const { spec: own, note } = withVariantsAgain(managed, pulling.last!.spec);
    const error = parseSpec(kind.definition, pulling.last!.spec).error ?? parseSpec(kind.definition, own).error;
    if (error) {
      pulling.refusals.push(`A manifest cannot say what Octopus has: ${describeIssues(error.issues)}`);
      return false;
    }

    if (note) pulling.first!.merge.notes.add(note);
    if (!madeBy)
      return this.#editDocument(pulling, managed, { ...manifest, spec: varied?.written ?? manifest.spec }, own);
    const isEdited = this.#editDocument(pulling, managed, madeBy, await rows.with(managed, own));
    if (!isEdited)
      pulling.refusals.push(`No override was written. Make the change in ${madeBy.kind} "${madeBy.metadata.name}"`);
    return isEdited;
  }

  /** @param manifest As its document has it: for a row, the set. */
  #editDocument(pulling: Pulling, { locate }: Managed, manifest: Manifest, spec: Doc): boolean {
    const { draft, source, document } = this.workspace.documentAt(locate())!;
    const { revision } = source;
    const spared = source.set(
      document,
      ['spec'],
      spec,
      (rest) => parseSpec(definitionOf(manifest.kind)!, rest).success,
    );
    if (!spared) pulling.refusals.push('Its layout cannot be edited safely. Make the change yourself');
    for (const { path, anchor } of spared ?? [])
      pulling.refusals.push(
        `${formatPath(path)} is shared through the anchor &${anchor}. Make the change there, or spell it out`,
      );
    const { annotations } = manifest.metadata;
    const invitesFlux =
      isOpenToFlux(annotations) && placeholdersIn(manifest).length === 0 && placeholdersIn(spec).length > 0;
    if (invitesFlux && source.revision > revision) {
      const isShielded =
        source.set(document, ['metadata', 'annotations'], { ...annotations, ...NO_SUBSTITUTION })?.length === 0;
      if (!isShielded)
        pulling.failure = 'A new text holds ${ or $$, and its document cannot be annotated to keep Flux from it';
    }
    if (source.revision > revision) pulling.drafts.add(draft);
    return source.revision > revision;
  }

  async #conclude(pulling: Pulling): Promise<void> {
    const { subject, first, last, refusals, failure } = pulling;
    const { result, request, secrets } = subject;
    const proposal = failure ? first : last;
    const { differences = [], extras = [], missing = [], merge } = proposal ?? {};
    if (!failure) this.#recordChanges(pulling);
    if (!failure) refusals.push(...reasonsToSpare(pulling, last!));
    if (!failure && differences.length + missing.length === 0) {
      const paths = listed(extras.map(({ path }) => path));
      if (paths) result.notes.push([`In Octopus, and not added: ${paths}`, ...refusals].join('. '));
      return;
    }
    const unexplained = missing.length > 0 ? new Waiting(missing).message : BEYOND_MANIFEST;
    result.left.push(...(failure ? [failure] : refusals.length > 0 ? refusals : [unexplained]));
    const mayShow = !merge?.sawSecret && !first?.merge.sawSecret;
    const shown = differences.filter(({ desired, actual }) => mayShow && !secrets.areIn([desired, actual]));
    result.differences = (await withNames(shown, request.space)).map(maskDifference);
  }

  #recordChanges({ subject: { result, job }, first, last, pulled }: Pulling): void {
    // What the last round still proposed was not made.
    result.pulled = [...pulled].filter((path) => !last!.merge.changed.has(path));
    if (result.pulled.length > 0) result.notes.push(...first!.merge.notes);
    const kept = secretRefsIn(this.set.resource(result.kind, result.namespace, result.name)?.manifest.spec);
    for (const ref of new Set(secretRefsIn(job.manifest.spec)))
      if (!kept.includes(ref)) result.notes.push(`It no longer uses ${ref}, since what held it is gone from Octopus`);
  }
}
