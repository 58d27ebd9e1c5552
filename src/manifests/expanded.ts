/** Manifests with all their templates spelt out, in which each value still knows its file and line. */
import { join, resolve, relative } from 'node:path';
import type { Resource } from '../analysis/resource.js';
import type { CommonSpec } from '../api/common.js';
import type { KeyRef } from '../api/fields.js';
import type { Manifest } from '../api/meta.js';
import { OctopusProject } from '../api/project.js';
import { namespaceOfKind } from '../api/registry.js';
import { slugify } from '../api/slug.js';
import type { Step } from '../api/steps.js';
import type { TableSource } from '../api/templating.js';
import { VariableSet, type VariableSetSpec } from '../api/variable-set.js';
import type { Location } from '../formats/errors.js';
import { locateStep, locateVariable } from '../formats/ocl/locate.js';
import { parseOcl, type OclNode } from '../formats/ocl/index.js';
import type { Path } from '../formats/yaml.js';
import { TemplateError } from '../templates/errors.js';
import { locateInPatch } from '../templates/merge.js';
import { originOf, settled, withOrigin, type Origin } from '../templates/origins.js';
import { findStep } from '../templates/placement.js';
import { expandProcess, type ProcessFields } from '../templates/process.js';
import { namesIn } from '../templates/substitute.js';
import { stillInherited } from '../templates/variables.js';
import { nameInOctopus } from './relations.js';
import { valueAt } from './schema.js';
import type { Loaded, ManifestSet } from './set.js';

type Locate = Resource['locate'];

/** Where a line of a ConfigMap's text is: in the file that it was made from, or within its own manifest. */
function inConfigMap(set: ManifestSet, namespace: string, { name, key }: KeyRef, inner: Location = {}): Location {
  const source = set.sources.find(
    (each) => each.kind === 'ConfigMap' && each.namespace === namespace && each.name === name,
  );
  const outer = source?.locate(['data', key]) ?? {};
  if (outer.line === undefined) return { line: 1, ...inner, file: outer.file };
  return { file: outer.file, line: outer.line + (inner.line ?? 0), ...(!inner.line && { column: outer.column }) };
}

const parsed = new WeakMap<Uint8Array, OclNode[]>();

/** An entry of `steps` or `variables`, by way of the step group, table or OCL that it comes from. */
function locateEntry(set: ManifestSet, loaded: Loaded, entry: object, origin: Origin, rest: Path): Location {
  const { manifest, namespace, folder } = loaded;
  const { path, group, index, row } = origin;
  if (group) {
    const holder = set.resource(group.kind, namespaceOfKind(group.kind, namespace) ?? '', group.name) ?? loaded;
    // A placeholder may stand for a whole list.
    const written = rest.reduce(
      (value, key) => (typeof value === 'string' ? value : valueAt(value, [key])),
      valueAt(holder.manifest.spec, path),
    );
    // A text that has no template of its own got it from a parameter.
    const given = (typeof written === 'string' && !written.includes('#{') ? namesIn(written, 'params') : [])
      .map((name) => [...group.usedAt, 'parameters', name])
      .find((parameter) => valueAt(manifest.spec, parameter) !== undefined);
    return given ? loaded.locate(['spec', ...given]) : holder.locate(['spec', ...path, ...rest]);
  }
  if (!row && index === undefined) return loaded.locate(['spec', ...path, ...rest]);
  const { configMapKeyRef: ref, file = '' } = valueAt(manifest.spec, path) as TableSource;
  if (!ref) return { line: row?.row, ...row, file: shown(folder, file) };
  if (row) return inConfigMap(set, namespace, ref, { line: row.row, ...row });
  const bytes = set.source('ConfigMap', namespace, ref.name)!.get(ref.key)!;
  if (!parsed.has(bytes)) parsed.set(bytes, parseOcl(bytes).nodes);
  const nodes = parsed.get(bytes)!;
  const inner =
    manifest.kind === VariableSet.kind ? locateVariable(nodes, index!, rest) : locateStep(nodes, index!, entry, rest);
  return inConfigMap(set, namespace, ref, inner);
}

const shown = (folder: string, file: string) => join(folder, relative(folder, resolve(folder, file)));

/** Follows the entries of `steps` and `variables` by `locateOwn`, which gives undefined to mean "where it stands". */
function locator(
  loaded: Loaded,
  { spec }: Manifest,
  locateOwn: (entry: object, rest: Path) => Location | undefined,
): Locate {
  return (path) => {
    const entry = /^(steps|variables)$/.test(String(path[1])) && path.length > 2 && valueAt(spec, path.slice(1, 3));
    return (entry ? locateOwn(entry, path.slice(3)) : undefined) ?? loaded.locate(path);
  };
}

class Expansion {
  readonly #resources = new Map<Loaded, Promise<Resource>>();
  readonly #texts = new Map<Uint8Array, string>();
  /** The parts of each project, by their kind and the project's name or slug in Octopus. */
  readonly #parts = new Map<string, Loaded>();

  constructor(private readonly set: ManifestSet) {
    const projects = new Map(
      set.managed
        .filter(({ kind }) => kind.definition === OctopusProject)
        .map((each) => [`${each.namespace}/${each.manifest.metadata.name}`, each]),
    );
    for (const loaded of set.resources) {
      const project = projects.get(`${loaded.namespace}/${(loaded.manifest.spec as CommonSpec).projectRef?.name}`);
      if (!project) continue;
      const { slug = slugify(nameInOctopus(project)) } = project.manifest.spec as { slug?: string };
      for (const name of [nameInOctopus(project), slug]) this.#parts.set(`${loaded.manifest.kind} ${name}`, loaded);
    }
  }

  /** @param heirs Those that wait for it, so that a circle of them ends. */
  resource(loaded: Loaded, heirs: Loaded[] = []): Promise<Resource> {
    if (!this.#resources.has(loaded)) this.#resources.set(loaded, this.#make(loaded, heirs));
    return this.#resources.get(loaded)!;
  }

  async #make(loaded: Loaded, heirs: Loaded[]): Promise<Resource> {
    const { namespace, manifest: written, expanded: manifest = written } = loaded;
    const locateOwn = (entry: object, rest: Path) => {
      const origin = originOf(entry);
      return origin && locateEntry(this.set, loaded, entry, origin, rest);
    };
    const resource: Resource = {
      manifest,
      namespace,
      locate: locator(loaded, manifest, locateOwn),
      readKey: (ref) => this.#readKey(namespace, ref),
    };
    const { inheritFrom } = manifest.spec as ProcessFields;
    const source = inheritFrom && this.#parts.get(`${manifest.kind} ${inheritFrom.project}`);
    if (!source || source === loaded || heirs.includes(source)) return resource;
    const template = await this.resource(source, [...heirs, loaded]);
    const inherit = manifest.kind === VariableSet.kind ? inheritVariables : inheritSteps;
    return { ...resource, heir: resource, ...(await inherit(resource, template, loaded, this.set)) };
  }

  #readKey(namespace: string, ref: KeyRef) {
    const bytes = this.set.source('ConfigMap', namespace, ref.name)?.get(ref.key);
    if (!bytes) return undefined;
    if (!this.#texts.has(bytes)) this.#texts.set(bytes, new TextDecoder().decode(bytes));
    return { text: this.#texts.get(bytes)!, locate: () => inConfigMap(this.set, namespace, ref) };
  }
}

function inheritVariables(heir: Resource, template: Resource): Partial<Resource> {
  const { inheritFrom, variables: own = [], ...rest } = heir.manifest.spec as VariableSetSpec;
  const { variables, ...unexpanded } = template.manifest.spec as VariableSetSpec;
  if (!variables || unexpanded.inheritFrom || unexpanded.variablesFrom || unexpanded.oclFrom) return {};
  const traced = variables.map((variable, index) => withOrigin(variable, { path: ['variables', index] }));
  const inherited = settled(stillInherited(traced, own, inheritFrom!.omit));
  return {
    manifest: { ...heir.manifest, spec: { ...rest, variables: [...own, ...inherited] } },
    locate(path) {
      const entry = path[1] === 'variables' ? inherited[Number(path[2]) - own.length] : undefined;
      return entry ? template.locate(['spec', ...originOf(entry)!.path, ...path.slice(3)]) : heir.locate(path);
    },
  };
}

async function inheritSteps(
  heir: Resource,
  template: Resource,
  loaded: Loaded,
  set: ManifestSet,
): Promise<Partial<Resource>> {
  const { steps, inheritFrom } = template.manifest.spec as ProcessFields;
  if (!steps || inheritFrom) return {};
  try {
    const spec = await expandProcess(
      heir.manifest.spec as ProcessFields,
      { ...set.sourcesFor(loaded), warn() {} },
      steps,
    );
    const manifest = { ...heir.manifest, spec };
    const locate = locator(loaded, manifest, (step, rest) => {
      const origin = originOf(step)!;
      if (origin.group || origin.path[0] !== 'inheritFrom') return locateEntry(set, loaded, step, origin, rest);
      const override = origin.path.length > 1 && locateInPatch(step, valueAt(heir.manifest.spec, origin.path), rest);
      if (override) return loaded.locate(['spec', ...origin.path, ...override]);
      return template.locate(['spec', 'steps', steps.indexOf(findStep(steps, (step as Step).name)!), ...rest]);
    });
    return { manifest, locate };
  } catch (error) {
    // The template project may have more in Octopus than in the files.
    if (error instanceof TemplateError) return {};
    throw error;
  }
}

/** What the analysis works on. A project inherits from its template project as the files have that. */
export async function expandedResources(set: ManifestSet): Promise<Resource[]> {
  const expansion = new Expansion(set);
  const resources: Resource[] = [];
  for (const loaded of set.resources) resources.push(await expansion.resource(loaded));
  return resources;
}
