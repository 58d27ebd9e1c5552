/** Compares one resource, as the files now have it, with its object, and works out the next change to it. */
import { isDeepStrictEqual } from 'node:util';
import type { Form } from '../../api/step-types/spell.js';
import { ignores } from '../../engine/ignore.js';
import {
  identityOf,
  rehearse,
  Waiting,
  type Difference,
  type Missing,
  type Problem,
  type Settings,
} from '../../engine/index.js';
import { isWithin } from '../../engine/view.js';
import { asDoc, type Doc } from '../../octopus/index.js';
import { holdsText, resolveText } from '../../references/index.js';
import { invitesSubstitution, NO_SUBSTITUTION } from '../export/substitution.js';
import { schemaAt } from '../../manifests/schema.js';
import type { Managed, ManifestSet } from '../../manifests/set.js';
import type { ConfigMaps } from './config-maps.js';
import { Merge } from './merge.js';
import type { MergeFacts } from './merging.js';
import { Origins } from './origins.js';
import { isOfSecret, type Subject } from './subjects.js';
import { readView } from './views.js';

export interface Proposal {
  /** What applying the files as they are would change, and what it would leave alone though it is not declared. */
  differences: Difference[];
  extras: Difference[];
  /** What the files name in vain. */
  missing: Missing[];
  merge: Merge;
  spec: Doc;
}

const missingIn = (problems: (Problem | undefined)[]) =>
  problems
    .flatMap((problem) => (problem instanceof Waiting ? problem.missing : []))
    .filter((each) => !isOfSecret(each));

/** A message gives the name that is missing first, and then perhaps its holder or a hint. */
const namesOf = (missing: Missing[]) =>
  new Set(missing.flatMap(({ name, what }) => name ?? [...what.matchAll(/"([^"]*)"/g)].map(([, each = '']) => each)));

/** Adding the annotation is not for a pull to decide: the rest of the document may count on being substituted. */
function invitesFlux({ spec, merge }: Proposal, { manifest, namespace }: Managed, set: ManifestSet): boolean {
  const isOpen = (annotations: Record<string, string> | undefined) =>
    Object.entries(NO_SUBSTITUTION).some(([key, value]) => annotations?.[key] !== value);
  const gains = (before: unknown, after: unknown) =>
    holdsText(after, invitesSubstitution) && !holdsText(before, invitesSubstitution);
  const annotationsOf = (name: string) =>
    set.sources.find((each) => each.kind === 'ConfigMap' && each.namespace === namespace && each.name === name)
      ?.annotations;
  return (
    (gains(manifest.spec, spec) && isOpen(manifest.metadata.annotations)) ||
    merge.sourceEdits.some(
      ({ ref, text }) => gains(merge.facts.configMapText(ref), text) && isOpen(annotationsOf(ref.name)),
    )
  );
}

const FLUX = `A new text holds \${ or $$. If Flux applies it with postBuild, annotate its document with ${Object.entries(NO_SUBSTITUTION).flat().join(': ')}`;

/** @throws Problem when the resource cannot be applied as it is. */
export async function propose(
  subject: Subject,
  managed: Managed,
  { set, configMaps, settings }: { set: ManifestSet; configMaps: ConfigMaps; settings: Settings },
): Promise<Proposal> {
  const { spec: declared } = managed.manifest;
  const { spelling } = managed.kind.adapter(declared);
  const { ignore: patterns = [], ...heedless } = declared;
  const ignore = spelling?.ignored(declared) ?? patterns;
  const sources = set.sourcesFor(managed);
  const { request, doc, held, secrets, dangling } = subject;
  const planFor = (spec: Doc) =>
    rehearse({ ...request, sources, resource: { ...request.resource, spec } }, settings, doc);
  const plan = await planFor(declared);
  // Without `ignore`, the view has just the entries that the files give.
  const plain = ignore.length > 0 ? await planFor(heedless) : plan;
  const { view: want, context } = await readView(subject, plain.desired);

  // Applying would put back an ignored entry that someone removed, but the files are right to have it.
  const differences = plan.differences.filter(({ path }) => !ignores(ignore, path));
  const missing = missingIn([plan.waiting, ...plan.deferred]);
  const [absent, putOff] = [namesOf(missing), [...namesOf(missingIn(plan.deferred))]];
  const { spec: schema } = managed.kind.definition;
  const facts: MergeFacts = {
    ...{ schema, declared, ignore, secrets, dangling },
    extras: plain.extras.map(({ path }) => path),
    differsWithin: (path) => differences.some((each) => isWithin(each.path, path)),
    origins: await Origins.of(declared, !!schemaAt(schema, ['steps']), { ...sources, warn: () => undefined }),
    isMissing: (name) => absent.has(name),
    isStale: (text) => putOff.some((name) => text === name || text.includes(`:${name})`) || text.includes(`/${name})`)),
    wasApplied: (entry) => context.childIds.isOurs(identityOf(entry)?.id ?? ''),
    configMapText: (ref) => configMaps.text(managed.namespace, ref),
    resolve: (reference) => resolveText(reference, context),
  };
  const spelt = (view: unknown, form: Form) => spelling?.view(asDoc(view), want, declared, form) ?? view;
  const views = {
    ...{ want: spelt(want, 'shown'), have: spelt(held.have, 'shown') },
    ...{ full: spelt(held.full, 'full'), terse: spelt(held.terse, 'terse') },
  };
  const tryMerge = async (insists: boolean) => {
    const merge = new Merge(facts, insists);
    return { differences, extras: plan.extras, missing, merge, spec: await merge.spec(declared, views) };
  };
  const modest = await tryMerge(false);
  if (invitesFlux(modest, managed, set)) modest.merge.notes.add(FLUX);
  return differences.length > 0 && isDeepStrictEqual(modest.spec, declared) ? tryMerge(true) : modest;
}
