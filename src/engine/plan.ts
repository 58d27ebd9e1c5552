/** Works out the document that Octopus should hold, and how it differs from the one it holds. Writes nothing. */
import { placementFields, policyFields, type CommonSpec } from '../api/common.js';
import type { KeyRef } from '../api/fields.js';
import type { Memory } from '../api/status.js';
import {
  asDoc,
  asText,
  copyOf,
  endsWithMarker,
  idOf,
  isSameData,
  originIn,
  ownerIn,
  serverVersion,
  withMarker,
  withOrigin,
  type Doc,
} from '../octopus/index.js';
import { resolveSpec } from '../references/index.js';
import { tooNew, withoutTooNew } from '../versions/index.js';
import { isByRecord, unmarked, type Adapter } from './adapter.js';
import type { Binding } from './binding.js';
import { openContext, type Context, type Subject, type Trace } from './context.js';
import { driftPolicyOf, type Seen } from './decide.js';
import { brief, diff, WHOLE_OBJECT, type Difference } from './diff.js';
import type { Digester } from './digest.js';
import { waitingFor, type Findings } from './findings.js';
import { ignores, overlay } from './ignore.js';
import { withOmittedReset } from './omitted.js';
import { Problem, type Waiting } from './problem.js';
import { speltDiff, speltWhole } from './spelling.js';
import { byText, isManagedSecret, isSecretKey, overlaps, secretsIn } from './view.js';
import { secretNotes, shortDigest } from './secrets.js';

export interface Plan extends Omit<Findings, 'missing'>, Pick<Seen, 'marker' | 'inputsChanged'> {
  desired: Doc;
  actualView: Doc;
  desiredView: Doc;
  differences: Difference[];
  /** Differences that an earlier write did not remove. Another would not either. */
  unsettled: Difference[];
  /** Set while anything that the spec refers to is missing. `desired` then holds stand-ins, and must not be written. */
  waiting: Waiting | undefined;
  secretPaths: string[];
  digests: { inputs: string; content: string | undefined; secrets: string | undefined };
}

export interface PlanInput {
  adapter: Adapter<CommonSpec>;
  spec: CommonSpec;
  subject: Subject;
  trace: Trace;
  /** Ids that name nothing and came with the spec, from a project that it inherits from. */
  dangling: ReadonlySet<string>;
  digester: Digester;
  markerLine: string;
  /** Set for an export of another server or space. */
  origin?: string;
  consentsToAll?: boolean;
  before: Binding;
  /** If set, everything but these paths stays as Octopus has it. */
  only?: string[];
}

/** Reads a document into a view. */
async function read({ adapter, subject, trace }: PlanInput, doc: Doc | undefined) {
  const { context } = openContext(subject, trace);
  const view: Doc = doc ? await adapter.mapping.read(doc, context) : {};
  return { view, dangling: context.names.dangling };
}

/** Writes a spec onto a copy of a document, or onto a blank one. */
async function render(adapter: PlanInput['adapter'], spec: CommonSpec, base: Doc | undefined, context: Context) {
  const doc = base ? copyOf(base) : { ...(await adapter.blank?.(spec, context)) };
  await adapter.mapping.write(spec, doc, context);
  return unmarked(adapter, doc);
}

/** Renders all that the manifest asks for. That reads its sources, so it also gives their digest. */
async function renderDeclared(input: PlanInput, base: Doc | undefined, fit = (spec: CommonSpec) => spec) {
  const { adapter, subject, trace, dangling } = input;
  const { context, findings } = openContext(subject, trace, dangling);
  const collection = adapter.ownership.by === 'project' ? undefined : adapter.collection;
  const { resolved, withoutDeferred } = await resolveSpec(input.spec, collection, context);
  const spec = fit(withoutDeferred(base ? await withOmittedReset(adapter, resolved, base, subject) : resolved));
  const doc = await render(adapter, spec, base, context);
  // A pass that only reads stores no digest, so it needs one only to compare with a stored one.
  const isUnused = subject.readOnly && !input.before.memory?.inputs;
  return {
    spec,
    doc,
    findings,
    ...(isUnused ? { inputs: '', content: undefined } : inputsDigests(input, resolved, findings)),
  };
}

/** The desired view with what stays as Octopus has it. False if nothing does. */
function withHeld(desired: Doc, held: Doc, patterns: string[], inputsChanged: boolean, only?: string[]) {
  const stays = (path: string) => ignores(patterns, path) || (!!only && !only.some((each) => overlaps(each, path)));
  return (patterns.length > 0 || !!only) && overlay(desired, held, stays, inputsChanged && !only);
}

export async function makePlan(given: PlanInput, actual: Doc | undefined): Promise<Plan> {
  const { adapter, subject, trace, digester, before, only } = given;
  const base = actual && unmarked(adapter, actual);
  const held = await read(given, base);
  const [version, shown] = [
    await serverVersion(subject.space),
    { doc: subject.forecast?.isNew(idOf(base)) ? undefined : base, view: held.view },
  ];
  const lack = tooNew(adapter.since, version, given.spec, shown);
  if (lack) throw new Problem('ServerTooOld', lack);
  // A spec may declare an id that names nothing, as an export does, where Octopus already holds it.
  const input = { ...given, dangling: new Set([...given.dangling, ...held.dangling]) };
  const declared = await renderDeclared(input, base, (spec) => withoutTooNew(adapter.since, version, spec, shown));
  const { spec, inputs, content } = declared;
  const inputsChanged = inputs !== before.memory?.inputs;
  const rendered = isSameData(declared.doc, base) ? held : await read(input, declared.doc);
  let desired = { doc: declared.doc, findings: declared.findings, view: rendered.view, dangling: rendered.dangling };

  // At the paths in `ignore`, take what Octopus has, and render again from that.
  const patterns = (base && (adapter.spelling?.ignored(spec) ?? spec.ignore)) ?? [];
  const merged = withHeld(desired.view, held.view, patterns, inputsChanged, only);
  if (
    merged &&
    (diff(merged, desired.view).length > 0 || secretsOf(merged).length !== secretsOf(desired.view).length)
  ) {
    const { context, findings } = openContext({ ...subject, limits: undefined }, trace, [
      ...input.dangling,
      ...desired.dangling,
    ]);
    const doc = await render(adapter, { ...spec, ...merged }, base, context);
    desired = { doc, findings, ...(await read(input, doc)) };
  }
  const isIgnored = ({ path }: Difference) => ignores(patterns, path) || ignores(patterns, path.split('[')[0]!);

  const found: Difference[] = base
    ? speltDiff(desired.view, held.view, spec, adapter.spelling)
    : [
        {
          path: WHOLE_OBJECT,
          desired: brief(speltWhole(desired.view, spec, adapter.spelling)),
          actual: undefined,
          whole: true,
        },
      ];
  const known = new Set(before.memory?.unsettled);
  const isUnsettled = (difference: Difference) => known.size > 0 && known.has(differenceDigest(digester, difference));
  const secrets = secretsOf(desired.view);
  const { deferred, notes, extras, kept } = declared.findings;
  const waiting = waitingFor(declared.findings, desired.findings);
  const counts = (problem: Problem) => !subject.forecast?.overlooks(problem);
  const marked = mark(input, desired.doc, actual, inputsChanged && found.length + secrets.length > 0);
  return {
    desired: marked.desired,
    marker: marked.marker,
    actualView: held.view,
    desiredView: desired.view,
    deferred: deferred.filter(counts),
    kept,
    notes: [...notes, ...secretNotes(desired.doc, secrets.length)],
    inputsChanged,
    differences: found.filter((difference) => !isUnsettled(difference)),
    unsettled: found.filter(isUnsettled),
    extras: extras.filter((extra) => !isIgnored(extra)),
    waiting: waiting && counts(waiting) ? waiting : undefined,
    secretPaths: secrets.map(({ path }) => path),
    digests: { inputs, content, secrets: secrets.length > 0 ? secretsDigest(input, secrets) : undefined },
  };
}

/** What status keeps of the inputs that a plan was made from. */
export function inputsOf(input: PlanInput, { inputs, content }: Pick<Memory, 'inputs' | 'content'>): Partial<Memory> {
  const values = content ? [...secretValuesOf(input).values()].sort() : [];
  const secretValues = values.length > 0 ? values : undefined;
  return { inputs, content, secretValues, notice: noticeDigest(input), origin: input.origin };
}

/** The same, if the spec, its sources and the marker's notice are as last applied. It does not read the object. */
export async function unchangedInputs(input: PlanInput): Promise<Partial<Memory> | undefined> {
  const applied = input.before.memory?.inputs;
  if (!applied || hasNewNotice(input)) return undefined;
  // Sources are read by writing the spec. A blank document gives warnings that the real one may not.
  const trial = { ...input.trace, warnings: new Set<string>() };
  const { findings, ...digests } = await renderDeclared({ ...input, trace: trial }, undefined);
  if (digests.inputs !== applied || findings.deferred.length + findings.missing.size > 0) return undefined;
  for (const warning of trial.warnings) input.trace.warnings.add(warning);
  return inputsOf(input, digests);
}

/** These say how and where to sync, not what. Changing one under `Report` must not undo drift. */
const NOT_CONTENT = new Set([...Object.keys(policyFields), ...Object.keys(placementFields)]);

/** Status stores the digests below, so what goes into them is permanent. `content` leaves out the values of Secrets. */
function inputsDigests({ trace, digester }: PlanInput, spec: CommonSpec, findings: Findings) {
  const content = Object.entries(spec).filter(([key]) => !NOT_CONTENT.has(key));
  const sources = [...trace.inputs.values].sort(([a], [b]) => byText(a, b));
  // What was deferred is still to be applied, under any policy, once it can be.
  const deferred = findings.deferred.map(({ message }) => message);
  const digestOf = (values: unknown[][]) => digester.of(Object.fromEntries(content), deferred, ...values.flat());
  // Only then is a rotation told from an edit.
  const leavesDrift = driftPolicyOf(spec) !== 'Correct';
  const withoutSecrets = () => digestOf(sources.map(([key, value]) => (isSecretKey(key) ? [key] : [key, value])));
  return {
    inputs: digestOf(sources),
    content: leavesDrift && sources.some(([key]) => isSecretKey(key)) ? withoutSecrets() : undefined,
  };
}

/** A digest of each value that was read from a Secret, by its key in `Inputs`. */
export function secretValuesOf({ trace, digester }: PlanInput): Map<string, string> {
  const values = [...trace.inputs.values].filter(([key]) => isSecretKey(key));
  return new Map(values.map(([key, value]) => [key, digester.of(key, value).slice(0, 10)]));
}

export const noticeDigest = ({ adapter, markerLine }: PlanInput) =>
  adapter.ownership.by === 'marker' ? shortDigest(markerLine) : undefined;

/** Earlier releases recorded none, and an upgrade writes nothing. */
export const hasNewNotice = (input: PlanInput) =>
  ![undefined, noticeDigest(input)].includes(input.before.memory?.notice);

function secretsDigest({ trace, digester }: PlanInput, secrets: ReturnType<typeof secretsOf>): string {
  const keyOf = (ref: KeyRef | undefined) => `${ref?.name}/${ref?.key}`;
  const byKey = new Map(trace.inputs.secrets.map((secret) => [keyOf(refOf(secret.origin)), secret]));
  return digester.of(secrets.map(({ path, ref }) => [path, byKey.get(keyOf(ref))?.reveal()]));
}

export const differenceDigest = (digester: Digester, { path, desired, actual }: Difference) =>
  digester.of(path, desired, actual).slice(0, 10);

const refOf = (source: unknown) => asDoc(source).secretKeyRef as KeyRef | undefined;

const secretsOf = (view: Doc) =>
  secretsIn(view).flatMap(({ path, source }) => (isManagedSecret(source) ? { path, ref: refOf(source) } : []));

/** A marker takes the export's origin at creation, at adoption and with consent. Otherwise it keeps the one that it has. */
function markerDue({ markerLine, origin, consentsToAll, spec }: PlanInput, held: string, isEdit: boolean): string {
  const takesOrigin = ownerIn(held) !== ownerIn(markerLine) || consentsToAll || (spec.allowDestructive && isEdit);
  return withOrigin(markerLine, takesOrigin && origin ? origin : originIn(held));
}

function mark(
  input: PlanInput,
  desired: Doc,
  actual: Doc | undefined,
  isEdit: boolean,
): Pick<Plan, 'desired' | 'marker'> {
  const { adapter } = input;
  if (adapter.ownership.by !== 'marker' || (actual && isByRecord(adapter.ownership, actual)))
    return { desired, marker: 'current' };
  const { field, versioned } = adapter.ownership;
  const held = asText(actual?.[field]);
  const markerLine = markerDue(input, held, isEdit);
  const namesUs = ownerIn(held) === ownerIn(markerLine);
  const isCurrent = endsWithMarker(held, markerLine) || (namesUs && versioned);
  return {
    desired: { ...desired, [field]: withMarker(asText(desired[field]), markerLine) },
    marker: isCurrent ? 'current' : namesUs ? 'outdated' : 'absent',
  };
}
