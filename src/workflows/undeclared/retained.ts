/** A marker does not record a deletionPolicy, so pruning knows one only from a manifest that is still at hand. */
import type { CommonSpec } from '../../api/common.js';
import { OctopusProject } from '../../api/project.js';
import { slugify } from '../../api/slug.js';
import { keyOf, keyOfLoaded, type Loaded, type ManifestSet } from '../../manifests/set.js';
import { parseOwner, type Entry } from '../../octopus/index.js';

const specOf = ({ manifest }: Loaded) => manifest.spec as CommonSpec;

export class Retained {
  readonly #policies = new Map<string, CommonSpec['deletionPolicy']>();
  /** A retained resource that would go along with a project, by the project's key, or with a space, by its slug. */
  readonly #inside = new Map<string, string>();

  /** @param base An earlier revision of the files. */
  constructor(
    private readonly set: ManifestSet,
    private readonly base?: ManifestSet,
  ) {
    const known = [...(base?.leftOut ?? []), ...(base?.managed ?? []), ...set.leftOut];
    const stated = known.filter((loaded) => specOf(loaded).deletionPolicy);
    for (const [key, loaded] of new Map(stated.map((each) => [keyOfLoaded(each), each]))) {
      const { deletionPolicy, projectRef, space } = specOf(loaded);
      this.#policies.set(key, deletionPolicy);
      const { namespace, manifest } = loaded;
      if (deletionPolicy !== 'Retain' || set.resource(manifest.kind, namespace, manifest.metadata.name)) continue;
      const title = `${manifest.kind} ${manifest.metadata.name}`;
      const project = projectRef && base?.resource(OctopusProject.kind, namespace, projectRef.name);
      const itsSpace = project ? specOf(project).space : space;
      if (projectRef) this.#inside.set(keyOf(OctopusProject.kind, namespace, projectRef.name), title);
      if (itsSpace) this.#inside.set(slugify(itsSpace), title);
    }
  }

  /** The retained resource that deleting this object would take along. */
  within(kind: string, { Owner, Name, Slug }: Entry): string | undefined {
    if (kind === 'OctopusSpace') return this.#inside.get(slugify(Name)) ?? this.#inside.get(String(Slug));
    const { namespace, name } = parseOwner(Owner)!;
    return this.#inside.get(keyOf(kind, namespace, name));
  }

  /** Whether an undeclared object must stay. A project's parts that say nothing stay with it. */
  has(kind: string, entry: Entry, project?: Entry): boolean {
    const { namespace, name } = parseOwner(entry.Owner)!;
    const policy = this.#policies.get(keyOf(kind, namespace, name));
    if (policy === 'Retain' || this.within(kind, entry)) return true;
    if (policy || !project) return false;
    const stays = this.set.resource(OctopusProject.kind, namespace, parseOwner(project.Owner)!.name);
    return !stays && this.has(OctopusProject.kind, project);
  }

  /** @throws when the base may lack a manifest that said Retain. */
  requireWhole(): void {
    const gap = this.base?.warnings.find(({ gap }) => gap);
    if (!gap && this.base?.resources.length !== 0) return;
    throw new Error(
      `Cannot tell what said deletionPolicy: Retain, since ${gap?.file ?? '--base'} holds no manifest. Check it, or leave out --base. Nothing was done`,
    );
  }
}
