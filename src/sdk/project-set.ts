import type { ObjectMeta } from '../api/meta.js';
import { OctopusProjectSet, type Override, type ProjectSetSpec } from '../api/project-set.js';
import type { Patch, Templated } from '../api/templating.js';
import type { Specs } from './kinds.generated.js';
import { builder, type Builder } from './resource.js';

type Template = {
  [Kind in keyof Specs]: { kind: Kind; metadata: Omit<ObjectMeta, 'namespace'>; spec?: Templated<Specs[Kind]> };
}[keyof Specs];

type RowPatch = {
  [Kind in keyof Specs]: { kind: Kind; name?: string; spec: Patch<Templated<Specs[Kind]>> };
}[keyof Specs];

/** The schema cannot know the fields of a template before they are filled in; types can. */
export interface TypedProjectSetSpec extends Omit<ProjectSetSpec, 'template' | 'overrides'> {
  template: Template[];
  overrides?: (Omit<Override, 'patches'> & { patches?: RowPatch[] })[];
}

export const projectSet = builder(OctopusProjectSet) as unknown as Builder<TypedProjectSetSpec>;
