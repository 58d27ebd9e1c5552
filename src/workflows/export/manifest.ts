/** One live object as a manifest, with all that the manifest cannot say. */
import { LATEST_FIELD_SET } from '../../api/field-sets.js';
import { API_VERSION, type Manifest } from '../../api/meta.js';
import { withBlocks } from '../../api/step-types/spell.js';
import { parseSpec } from '../../api/validate.js';
import { Documents } from '../../engine/documents.js';
import { contentDigests } from '../../engine/exported-content.js';
import { tieTo } from '../../engine/exported-object.js';
import { isEmpty, openReader, readBackDocument, type ReadBack } from '../../engine/index.js';
import { settingsInProject } from '../../kinds/project/deployment-settings.js';
import { otherExtensions } from '../../kinds/shared/extensions.js';
import { asDoc, asDocs, asText, isDoc, type Doc } from '../../octopus/index.js';
import { schemaAt } from '../../manifests/schema.js';
import { listed } from '../../text/words.js';
import {
  isOctopusTeam,
  isOctopusUserOrRole,
  isStock,
  isUntouched,
  teamWarnings,
  withoutStockSlug,
} from './built-in.js';
import type { Item } from './catalogue.js';
import { describe, fit } from './fit.js';
import { leftToTentacle } from './machines.js';
import { partialViewWarnings } from './partial-view.js';
import { withoutPasswordsIn, withoutPlainSecrets } from './plain-secrets.js';

export interface ItemOptions {
  /** Also declare the fields that have their default, so that applying the manifests resets them. */
  explicit?: boolean;
  /** Also write the plain values that look like passwords. */
  includePasswords?: boolean;
}

export interface Exported {
  /** Undefined for what is gone, or what every server has anyway. */
  manifest?: Manifest<Doc>;
  seen: ReadBack['seen'];
  warnings: string[];
  /** The fields that hold a secret, which Octopus does not show. */
  secrets: string[];
  /** The fields with what looks like a password, which were not written as they are. */
  passwords?: string[];
  /** Those of the warnings that tell of something which the manifest lacks, or holds otherwise than Octopus. */
  losses?: string[];
  /** Another server will lack it. */
  isLeftOut?: true;
  /** The user may not see all of it, so an earlier export may say more. */
  isUnread?: boolean;
  /** It is as the space came with it. */
  isStock?: boolean;
}

export const leftOut = (cause: string): Exported => ({
  ...{ seen: new Map(), secrets: [], isLeftOut: true, isUnread: true },
  warnings: [`it was left out. ${cause}`],
});

/** Members of Octopus's documents for which no kind has a field. */
const UNEXPRESSED: Record<string, string> = {
  AutoDeployReleaseOverrides: 'its release overrides for automatic deployments',
  Icon: 'its icon',
};

/** A new space gets these. Applying never changes the managers of a space that exists. */
const MANAGERS = ['managerTeams', 'managerUsers'];

/**
 * An old export must not reactivate a user, or undo the identities that signing in has added.
 * An inactive user stays declared so, because another server would create them active.
 */
const signingIn = (user: Doc) => (user.IsActive === false ? ['identities'] : ['active', 'identities']);

/** A pinned thumbprint would refuse a renewed certificate, and runOnServer would become a property of a template. */
export const NEVER_PINNED = new Set(['thumbprint', 'runOnServer']);

const isValid = ({ kind }: Item, spec: Doc) => parseSpec(kind.definition, spec).success;

/** Entries of lists are left terse: within them, leaving a field out already means its default. */
function withDefaults(terse: unknown, full: unknown): unknown {
  if (!isDoc(terse) || !isDoc(full)) return terse ?? full;
  const keys = [...new Set([...Object.keys(full), ...Object.keys(terse)])];
  return Object.fromEntries(keys.map((key) => [key, withDefaults(terse[key], full[key])]));
}

function pinned(item: Item, spec: Doc, full: Doc, explicit: boolean): Doc {
  // A further document is not even read unless the spec mentions it, so resetOmitted does not reach it.
  const inParts = item.adapter.parts?.flatMap(({ paths }) => paths) ?? [];
  const isPinned = (field: string) =>
    explicit ? !NEVER_PINNED.has(field) : inParts.includes(field) && !(field in spec);
  const faults = (candidate: Doc) => parseSpec(item.kind.definition, candidate).error?.issues.length ?? 0;
  let result = spec;
  for (const key of Object.keys(full).filter(isPinned)) {
    const next = { ...result, [key]: withDefaults(spec[key], full[key]) };
    if (faults(next) <= faults(result)) result = next;
  }
  return result;
}

/** Long lists go last, so that the short fields are not lost below them. */
function tidied(item: Item, spec: Doc): Doc {
  const { name, ...unnamed } = spec;
  const saysNothing = name === item.name && !item.adapter.find?.name && isValid(item, unnamed);
  const entries = Object.entries(saysNothing ? unnamed : spec);
  const isLong = ([, value]: [string, unknown]) => Number(asDocs(value).length > 0);
  return Object.fromEntries(entries.sort((a, b) => isLong(a) - isLong(b)));
}

export function secretsIn(value: unknown, path: string): string[] {
  if (Array.isArray(value)) {
    return value.flatMap((item, index) => secretsIn(item, `${path}[${asText(asDoc(item).name) || index}]`));
  }
  if (!isDoc(value)) return [];
  if (value.keptInOctopus === true) return [path];
  return Object.entries(value).flatMap(([key, member]) => secretsIn(member, path ? `${path}.${key}` : key));
}

function omissions({ adapter, load }: Item, { doc, dangling }: ReadBack): string[] {
  const lost = Object.entries(UNEXPRESSED).filter(([member]) => !isEmpty(doc[member]));
  const warnings = lost.map(([, what]) => `a manifest cannot express ${what}`);
  const extensions = otherExtensions(doc);
  if (extensions.length > 0)
    warnings.push(`a manifest cannot express its integration settings for ${listed(extensions)}`);
  if (load && adapter.collection === 'projects') {
    warnings.push(
      'it was read from Git, so its manifests make a project in the database. On this one they stall with VersionControlled',
    );
  }
  if (dangling.size > 0) {
    warnings.push(
      `it refers to ${listed([...dangling], 20)}, which is deleted or hidden, or in another space. That applies on this server only`,
    );
  }
  return warnings;
}

/** All that is not content: where the object is, and how it is managed. */
async function headOf(item: Item, { spec: { name }, doc, warnings }: ReadBack): Promise<Doc> {
  const { kind, adapter, project, space, spaceName } = item;
  // prune and resetOmitted let an older revision undo what a newer one added. Pruning is safe only if nothing was left out.
  const isWhole = !project?.entry?.IsVersionControlled && warnings.length === 0;
  return {
    ...(project ? { projectRef: { name: project.name } } : spaceName && { space: spaceName }),
    ...(name !== undefined && { name }),
    adopt: true,
    ...(adapter.ownership.by !== 'project' && { resetOmitted: true }),
    ...(isWhole && !!schemaAt(kind.definition.spec, ['prune']) && { prune: true }),
    exported: {
      server: await space.server.installationDigest(),
      space: space.digest,
      ...tieTo(item.entry, adapter, item.name),
      fields: LATEST_FIELD_SET,
    },
    ...(adapter.collection === 'spaces' && { ignore: [...MANAGERS] }),
    ...(adapter.collection === 'users' && !doc.IsService && { ignore: signingIn(doc) }),
  };
}

const staysInGit = ({ adapter, project, load }: Item) =>
  adapter.collection === 'deploymentprocesses' && !!project?.entry?.IsVersionControlled && !load;

/** A target that is only in ephemeral environments goes with them. */
const isEphemeralTarget = ({ adapter }: Item, { doc, spec }: ReadBack) =>
  adapter.collection === 'machines' && !isEmpty(doc.EnvironmentIds) && !spec.environments;

/** Reads through shared lists. Those of projects can lack the settings, which have a route of their own. */
async function loadDocument({ adapter, space, project, id }: Item): Promise<Doc | undefined> {
  const documents = new Documents(adapter, openReader({ space, project: project?.entry }).context, 'all');
  const doc = await documents.load(id, false);
  if (adapter.collection !== 'projects' || !doc || doc.VersioningStrategy || doc.IsVersionControlled) return doc;
  if (!isDoc(doc.$settings)) return documents.load(id, true);
  return { ...doc, VersioningStrategy: settingsInProject(doc.$settings).VersioningStrategy };
}

export async function exportItem(item: Item, options: ItemOptions): Promise<Exported> {
  const nothing = { seen: new Map(), warnings: [], secrets: [] };
  if (staysInGit(item)) return nothing;
  const doc = await (item.load?.() ?? loadDocument(item));
  if (!doc)
    return {
      ...nothing,
      isUnread: true,
      warnings: ['it was deleted meanwhile, or the user may not view it; left out'],
    };
  const description = await readBackDocument({ ...item, project: item.project?.entry }, doc);
  if (isOctopusTeam(item, doc)) return { ...nothing, warnings: teamWarnings(description) };
  const isOctopusOwn = isOctopusUserOrRole(item, doc) || (!options.explicit && isUntouched(description));
  return isOctopusOwn || isEphemeralTarget(item, description) ? nothing : manifestOf(item, description, options);
}

async function manifestOf(item: Item, description: ReadBack, options: ItemOptions): Promise<Exported> {
  const { kind, adapter, project, space } = item;
  const { explicit = false, includePasswords } = options;
  const request = { adapter, space, project: project?.entry };
  const { doc, seen } = description;
  const unseen = await partialViewWarnings(item);
  description.warnings.push(...unseen);
  const head = await headOf(item, description);
  const { resetOmitted: _, ...byNameOnly } = head;
  const stock = isStock(item, description);
  let spec: Doc = !explicit && stock ? byNameOnly : { ...head, ...description.spec };
  if (explicit || adapter.parts)
    spec = pinned(item, spec, (await readBackDocument({ ...request, explicit: true }, doc)).spec, explicit);
  const hidden = await withoutPlainSecrets(withoutStockSlug(item, spec), description, space);
  const registered = await leftToTentacle(item, hidden.spec, doc);
  // Blocks come first, since a password in Helm's values shows only once they are out of their JSON.
  const spelt = withBlocks(registered.spec);
  const cut = includePasswords ? { spec: spelt, paths: [] } : withoutPasswordsIn(spelt);
  const fitted = await fit(item, cut.spec, doc, cut.paths.length > 0);
  if ('cause' in fitted) {
    const left = leftOut(fitted.cause);
    return { ...left, warnings: [...description.warnings, ...left.warnings] };
  }

  spec = tidied(item, fitted.spec);
  // A Sensitive field's plain value need not look like a password, so no mask would keep it out of a digest.
  if (hidden.warnings.length === 0) {
    const { whole, masked } = await contentDigests(request, doc);
    const { fields, ...origin } = asDoc(spec.exported);
    spec.exported = { ...origin, content: cut.paths.length > 0 ? masked() : whole(), fields };
  }
  const warnings = [
    description.warnings,
    description.cautions,
    hidden.warnings,
    registered.warnings,
    fitted.warnings,
    omissions(item, description),
  ].flat();
  const manifest = { apiVersion: API_VERSION, kind: kind.definition.kind, metadata: { name: item.name }, spec };
  const losses = [...description.warnings, ...fitted.warnings];
  const secrets = [...new Set(secretsIn(spec, ''))];
  const passwords = cut.paths.map((path) => describe(registered.spec, path).replace(/^spec\./, ''));
  return { manifest, seen, warnings, losses, secrets, passwords, isStock: stock, isUnread: unseen.length > 0 };
}
