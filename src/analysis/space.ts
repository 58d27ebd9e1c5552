/** The resources that meet in one space of Octopus, and can name each other. */
import type { CommonSpec } from '../api/common.js';
import type { KindDefinition } from '../api/definition.js';
import { OctopusEnvironment } from '../api/environment.js';
import { OctopusProject } from '../api/project.js';
import { slugify } from '../api/slug.js';
import { append, remembered } from './collections.js';
import { nameOf, type Resource } from './resource.js';

export interface Environment {
  /** Equal for its name and its slug. */
  key: string;
  /** As the files spell it. */
  name: string;
  /** Only a slug may be known, from which the name cannot be told. */
  isNameKnown: boolean;
}

/** Equal for a name and the slug that Octopus makes of it. */
export const looseKey = (name: string) => slugify(name) || name;

/** An id, a reference or an expression: only Octopus knows what it stands for. */
export const isOpaque = (name: string) => /^[A-Z][A-Za-z]+s-\d+$|#\{|^\$\(octopus\./.test(name);

const projectKey = (namespace: string, name: string) => `${namespace}/${name}`;
const commonOf = ({ manifest }: Resource) => manifest.spec as CommonSpec;

export class Space {
  readonly #ofKind = new Map<string, Resource[]>();
  readonly #named = new Map<string, Resource[]>();
  readonly #environments = new Map<string, Environment>();

  constructor(readonly resources: Resource[]) {
    for (const resource of resources) {
      const { kind, spec } = resource.manifest;
      append(this.#ofKind, kind, resource);
      if (commonOf(resource).projectRef) continue;
      const name = nameOf(resource);
      append(this.#named, `${kind} name ${name}`, resource);
      append(this.#named, `${kind} slug ${(spec as { slug?: string }).slug ?? slugify(name)}`, resource);
    }
  }

  all<Spec>({ kind }: KindDefinition<Spec>): Resource<Spec>[] {
    return (this.#ofKind.get(kind) ?? []) as Resource<Spec>[];
  }

  /** By name or slug. Of several, the one in `namespace`, since namespaces may lead to different servers. */
  find<Spec>({ kind }: KindDefinition<Spec>, name: string, namespace?: string): Resource<Spec> | undefined {
    const found = this.#named.get(`${kind} name ${name}`) ?? this.#named.get(`${kind} slug ${name}`);
    return (found?.find((each) => each.namespace === namespace) ?? found?.[0]) as Resource<Spec> | undefined;
  }

  /** Equal for the name and the slug of one object, whether or not it is among the files. */
  keyOf<Spec>(definition: KindDefinition<Spec>, name: string): string {
    const found = this.find(definition, name);
    return found ? nameOf(found) : isOpaque(name) ? name : looseKey(name);
  }

  environment(written: string): Environment {
    if (!this.#environments.has(written)) {
      const found = this.find(OctopusEnvironment, written);
      this.#environments.set(written, {
        key: this.keyOf(OctopusEnvironment, written),
        name: found ? nameOf(found) : written,
        isNameKnown: !!found || (written !== slugify(written) && !isOpaque(written)),
      });
    }
    return this.#environments.get(written)!;
  }

  get environments(): Environment[] {
    return this.all(OctopusEnvironment).map((resource) => this.environment(nameOf(resource)));
  }
}

/** Resources that name different connections or spaces are kept apart, even though those may be the same. */
export const spacesOf = remembered((resources: Resource[]): Space[] => {
  const projects = new Map(
    resources
      .filter(({ manifest }) => manifest.kind === OctopusProject.kind)
      .map((project) => [projectKey(project.namespace, project.manifest.metadata.name), project]),
  );
  const groups = new Map<string, Resource[]>();
  for (const resource of resources) {
    const { projectRef } = commonOf(resource);
    const placed = (projectRef && projects.get(projectKey(resource.namespace, projectRef.name))) ?? resource;
    const { connectionRef, space = '' } = commonOf(placed);
    append(groups, `${connectionRef?.name ?? 'default'} ${looseKey(space)}`, resource);
  }
  return [...groups.values()].map((group) => new Space(group));
});
