/** Chooses the variant of each resource for the command line, as a connection does in a cluster. */
import type { CommonSpec } from '../api/common.js';
import { OctopusProject } from '../api/project.js';
import { formatPath } from '../api/validate.js';
import type { Path } from '../formats/yaml.js';
import { baseUrl } from '../octopus/index.js';
import { TemplateError } from '../templates/errors.js';
import { locateInPatch } from '../templates/merge.js';
import { selectVariant, variantsOf } from '../templates/variants.js';
import { checkDocument } from './check.js';
import { connectionIn } from './connection.js';
import type { Diagnostic } from './diagnostics.js';
import { checkNames } from './relations.js';
import { keyOf, keyOfLoaded, ManifestSet, type Loaded } from './set.js';

export interface VariantOptions {
  /** Default: that of the connection among the files. */
  variant?: string;
  /** With none chosen, `variants` stays in the resources, and is no error. */
  keepVariants?: boolean;
  /** The server that the command will use, so that it does not get another's variant. */
  url?: string;
}

const ADVICE = 'Choose one with --variant';

function connectionOf(set: ManifestSet, { manifest, namespace }: Loaded) {
  const { projectRef, connectionRef } = manifest.spec as CommonSpec;
  const project = projectRef && set.resource(OctopusProject.kind, namespace, projectRef.name);
  return connectionIn(
    set,
    namespace,
    (project?.manifest.spec as CommonSpec | undefined)?.connectionRef ?? connectionRef,
  );
}

function variantFor(set: ManifestSet, loaded: Loaded, { variant, url }: VariantOptions): string | undefined {
  const { spec, title } = connectionOf(set, loaded);
  if (!spec?.variant || !url || ![url, spec.url].every((each) => URL.canParse(each))) return variant ?? spec?.variant;
  const isItsServer = baseUrl(url) === baseUrl(spec.url);
  if (!isItsServer && variant === undefined)
    throw new TemplateError(
      ['variants'],
      `${title} names the variant of ${spec.url}, which is another server. ${ADVICE}`,
    );
  if (isItsServer && variant !== undefined && variant !== spec.variant)
    throw new TemplateError(['variants'], `${title} says that this server takes "${spec.variant}". Correct --variant`);
  return variant ?? spec.variant;
}

/** @throws TemplateError */
function vary(
  loaded: Loaded,
  variant: string | undefined,
  diagnostics: Diagnostic[],
): { loaded: Loaded; isLeftOut?: boolean } {
  const written = loaded.manifest.spec as CommonSpec;
  const { spec, isLeftOut } = selectVariant(written, variant, ADVICE);
  const manifest = { ...loaded.manifest, spec };
  const patch = { spec: written.variants![variant!] };
  function locate(path: Path = []) {
    const inPatch = path.length > 1 && locateInPatch(manifest, patch, path);
    if (inPatch) return loaded.locate(['spec', 'variants', variant!, ...inPatch.slice(1)]);
    // Entries that are left out move the others up.
    const inBase = locateInPatch(manifest, loaded.manifest, path.slice(0, 3));
    return loaded.locate(inBase ? [...inBase, ...path.slice(3)] : path);
  }
  const faults = checkDocument({ value: manifest, locate, unquoted: () => undefined, misreadings: [] }).diagnostics;
  diagnostics.push(...faults);
  if (faults.length > 0) return { loaded };
  return { loaded: { ...loaded, manifest, locate, varied: { variant: variant!, written } }, isLeftOut };
}

/** The resources with their variants merged, and without those that are left out. Faults join `diagnostics`. */
export function withVariants(set: ManifestSet, diagnostics: Diagnostic[], options: VariantOptions): ManifestSet {
  const leftOut = new Set<string>();
  const resources = set.resources.map((loaded) => {
    if (variantsOf(loaded.manifest.spec).length === 0) return loaded;
    try {
      const variant = options.keepVariants ? options.variant : variantFor(set, loaded, options);
      if (variant === undefined && options.keepVariants) return loaded;
      const varied = vary(loaded, variant, diagnostics);
      if (varied.isLeftOut) leftOut.add(keyOfLoaded(loaded));
      return varied.loaded;
    } catch (error) {
      if (!(error instanceof TemplateError)) throw error;
      const path = ['spec', ...error.path];
      diagnostics.push({
        severity: 'error',
        ...loaded.locate(path),
        field: formatPath(path),
        message: `${error.detail}.`,
      });
      return loaded;
    }
  });
  // A cluster holds what is left out too, so its name is taken.
  const names = set.resources.filter((loaded) => leftOut.has(keyOfLoaded(loaded)));
  diagnostics.push(...checkNames(new ManifestSet(names, [])));
  const projectOf = ({ manifest, namespace }: Loaded) =>
    keyOf(OctopusProject.kind, namespace, (manifest.spec as CommonSpec).projectRef?.name ?? '');
  const isLeftOut = (loaded: Loaded) =>
    leftOut.size > 0 && (leftOut.has(keyOfLoaded(loaded)) || leftOut.has(projectOf(loaded)));
  const staying = resources.filter((loaded) => !isLeftOut(loaded));
  return new ManifestSet(staying, set.sources, [], resources.filter(isLeftOut));
}

/** The variants that resources list or their connections name, by namespace, since each may have servers of its own. */
export function variantsIn(set: ManifestSet): Map<string, Set<string>> {
  const found = new Map<string, Set<string>>();
  for (const loaded of set.managed.filter(({ manifest }) => variantsOf(manifest.spec).length > 0)) {
    const names = found.get(loaded.namespace) ?? new Set();
    for (const name of [variantsOf(loaded.manifest.spec), connectionOf(set, loaded).spec?.variant ?? []].flat())
      names.add(name);
    found.set(loaded.namespace, names);
  }
  return found;
}

/** What the variants have in common is said once. The rest names the variants that it is about. */
export function acrossVariants<Item extends { message: string }>(
  found: { variant?: string; items: Item[] }[],
  keyOfItem: (item: Item) => unknown = (item) => ({ ...item, field: undefined }),
): Item[] {
  if (found.length === 1) return found[0]!.items;
  const byKey = new Map<string, { item: Item; variants: Set<string | undefined> }>();
  for (const { variant, items } of found) {
    for (const item of items) {
      const key = JSON.stringify(keyOfItem(item));
      byKey.set(key, {
        item: byKey.get(key)?.item ?? item,
        variants: (byKey.get(key)?.variants ?? new Set()).add(variant),
      });
    }
  }
  return [...byKey.values()].map(({ item, variants }) =>
    variants.size === found.length
      ? item
      : { ...item, message: `${item.message} (variant ${[...variants].join(', ')})` },
  );
}
