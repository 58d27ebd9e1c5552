/** Works out the next change to one resource. */
import { isDeepStrictEqual } from 'node:util';
import { identityOf, type Difference, type Missing, type Settings } from '../../engine/index.js';
import type { Doc } from '../../octopus/index.js';
import { resolveText } from '../../references/index.js';
import { schemaAt } from '../../manifests/schema.js';
import type { Managed, ManifestSet } from '../../manifests/set.js';
import { compare } from './compare.js';
import type { ConfigMaps } from './config-maps.js';
import { namesIn } from './former-names.js';
import { Merge } from './merge.js';
import type { MergeFacts } from './merging.js';
import { Origins } from './origins.js';
import { parentsOf, type OwnEdits } from './own-edits.js';
import { placeholdersIn } from './placeholders.js';
import type { Subject } from './subjects.js';

export interface Proposal {
  /** What applying the files as they are would change, and what it would leave alone though it is not declared. */
  differences: Difference[];
  extras: Difference[];
  /** All that differs, by the paths of the manifest, also where only a placeholder does. */
  compared: Difference[];
  /** What the files name in vain. */
  missing: Missing[];
  merge: Merge;
  spec: Doc;
}

interface Round {
  set: ManifestSet;
  configMaps: ConfigMaps;
  settings: Settings;
  ownEdits: OwnEdits;
  includePasswords?: boolean;
}

/** @throws Problem when the resource cannot be applied as it is. */
export async function propose(subject: Subject, managed: Managed, round: Round): Promise<Proposal> {
  const { set, configMaps, settings, ownEdits, includePasswords = false } = round;
  const { spec: declared } = managed.manifest;
  const { held, secrets, dangling, formerNames, needsFlux } = subject;
  const now = await compare(subject, managed, set, settings, subject.doc);
  const { want, have, spelt, context, ignore, extras, planned, differences: compared } = now;

  const gone = (missing: Missing[]) => missing.flatMap(namesIn).filter((name) => formerNames.includes(name));
  const [absent, putOff] = [new Set(gone(now.missing)), gone(now.deferred)];
  const withParents = (differences: Difference[]) => differences.flatMap(({ path }) => parentsOf(path));
  const aboveExtras = new Set(withParents(now.allExtras));
  const differing = new Set([...withParents(planned), ...planned.map(({ path }) => path)]);
  const { spec: schema } = managed.kind.definition;
  const facts: MergeFacts = {
    ...{ schema, declared, ignore, secrets, dangling, ownEdits, needsFlux, includePasswords },
    extras: new Set(now.allExtras.map(({ path }) => path)),
    hasExtrasBelow: (path) => aboveExtras.has(path),
    differsWithin: (path) => differing.has(path),
    origins: await Origins.of(declared, !!schemaAt(schema, ['steps']), {
      ...set.sourcesFor(managed),
      warn: () => undefined,
    }),
    isMissing: (name) => absent.has(name),
    isStale: (text) => putOff.some((name) => text === name || text.includes(`:${name})`) || text.includes(`/${name})`)),
    wasApplied: (entry) => context.childIds.isOurs(identityOf(entry)?.id ?? ''),
    configMapText: (ref) => configMaps.text(managed.namespace, ref),
    resolve: (reference) => resolveText(reference, context),
  };
  const views = { want, have, full: spelt(held.full, 'full'), terse: spelt(held.terse, 'terse') };
  const tryMerge = async (insists: boolean) => {
    const merge = new Merge(facts, insists);
    return { merge, spec: await merge.spec(declared, views) };
  };
  const modest = await tryMerge(false);
  const { merge, spec } =
    planned.length > 0 && isDeepStrictEqual(modest.spec, declared) ? await tryMerge(true) : modest;

  // Flux fills a placeholder in, so it is no difference, and names nothing that is missing.
  const isFilledIn = ({ path }: Difference) =>
    ownEdits.filled.has(path)
      ? merge.left.size + merge.sourceEdits.length === 0
      : ownEdits.spared.has(path) && !ownEdits.spared.get(path);
  const differences =
    compared.length > 0 && compared.every(isFilledIn) ? [] : planned.filter((each) => !isFilledIn(each));
  const missing = now.missing.filter((each) => placeholdersIn(namesIn(each)).length === 0);
  return { differences, compared, extras, missing, merge, spec };
}
