/** A pull reads one server, so what it writes must leave the variants of the other servers as they are. */
import type { KeyRef } from '../../api/fields.js';
import { OctopusProject } from '../../api/project.js';
import type { CommonSpec } from '../../api/common.js';
import { keyRefs } from '../../manifests/relations.js';
import { keyOf, type Loaded, type Managed, type ManifestSet } from '../../manifests/set.js';
import type { Doc } from '../../octopus/index.js';
import { TemplateError } from '../../templates/errors.js';
import { selectVariant, variantsOf } from '../../templates/variants.js';
import { groupBy } from '../../text/group.js';
import { writeBack } from './write-back.js';

const writtenOf = ({ manifest, varied }: Loaded) => varied?.written ?? (manifest.spec as CommonSpec);

/** A variant that is not valid may use anything that the spec names. */
function specIn(loaded: Loaded, variant: string): unknown {
  try {
    return loaded.varied
      ? selectVariant(loaded.varied.written, variant, '').spec
      : (loaded.expanded ?? loaded.manifest).spec;
  } catch (error) {
    if (error instanceof TemplateError) return writtenOf(loaded);
    throw error;
  }
}

export class Variants {
  /** By namespace, since each may have servers of its own. */
  readonly #known = new Map<string, { chosen: string; all: string[] }>();
  #users?: Map<string, { variant: string }[]>;

  constructor(private readonly set: ManifestSet) {
    const varied = [...set.managed, ...set.leftOut].filter((each) => each.varied);
    for (const [namespace, group] of groupBy(varied, (each) => each.namespace)) {
      const all = [...new Set(group.flatMap((each) => variantsOf(writtenOf(each))))];
      this.#known.set(namespace, { chosen: group[0]!.varied!.variant, all });
    }
  }

  /** The other variants that have this resource. One without `variants` is in all. */
  #othersWith(namespace: string, { variants, projectRef }: CommonSpec): string[] {
    const { chosen, all = [] } = this.#known.get(namespace) ?? {};
    const project = projectRef && this.set.resource(OctopusProject.kind, namespace, projectRef.name);
    const isOmitted = (name: string) => variants?.[name]?.omit || project?.varied?.written.variants?.[name]?.omit;
    return all.filter((name) => name !== chosen && !isOmitted(name));
  }

  /** The spec to write, such that the chosen variant gives `spec`. */
  specToWrite(managed: Managed, spec: Doc): Doc {
    const { manifest, namespace, varied } = managed;
    const written = writtenOf(managed);
    const keepsBase = this.#othersWith(namespace, written).length > 0;
    if (!varied && !keepsBase) return spec;
    const { chosen, all } = this.#known.get(namespace)!;
    const variant = varied?.variant ?? chosen;
    const { variants = Object.fromEntries(all.map((name) => [name, {}])), ...base } = written;
    const after = writeBack(manifest.spec, spec, { base, patch: variants[variant] ?? {} }, { keepsBase });
    if (!varied && Object.keys(after.patch).length === 0) return written;
    return { ...(keepsBase ? base : after.base), variants: { ...variants, [variant]: after.patch } };
  }

  /** The `variants` that keep a new resource to this server. */
  ofNew(namespace: string, spec: CommonSpec): CommonSpec['variants'] {
    const { chosen, all = [] } = this.#known.get(namespace) ?? {};
    if (this.#othersWith(namespace, spec).length === 0) return undefined;
    return Object.fromEntries(all.map((name) => [name, name === chosen ? {} : { omit: true }]));
  }

  /** The other variants that use this key of a ConfigMap. */
  othersUsing(namespace: string, { name, key }: KeyRef): string[] {
    this.#users ??= groupBy(
      [...this.set.managed, ...this.set.leftOut].flatMap((loaded) => this.#usesBy(loaded)),
      ({ place }) => place,
    );
    const uses = this.#users.get(`${keyOf('ConfigMap', namespace, name)} ${key}`) ?? [];
    return [...new Set(uses.map(({ variant }) => variant))];
  }

  #usesBy(loaded: Loaded): { variant: string; place: string }[] {
    return this.#othersWith(loaded.namespace, writtenOf(loaded)).flatMap((variant) =>
      [...keyRefs(specIn(loaded, variant), [])].map(({ kind, name, key }) => ({
        variant,
        place: `${keyOf(kind, loaded.namespace, name)} ${key}`,
      })),
    );
  }
}
