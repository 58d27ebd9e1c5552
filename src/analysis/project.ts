/** A project with all that a deployment of it draws on. */
import { OctopusChannel, type ChannelSpec } from '../api/channel.js';
import type { CommonSpec } from '../api/common.js';
import type { KindDefinition } from '../api/definition.js';
import { DeploymentProcess } from '../api/deployment-process.js';
import { OctopusProject, type ProjectSpec } from '../api/project.js';
import { OctopusRunbook } from '../api/runbook.js';
import { OctopusStepTemplate } from '../api/step-template.js';
import { OctopusTenant, type TenantSpec } from '../api/tenant.js';
import { VariableSet, type VariableSetSpec } from '../api/variable-set.js';
import { append, groupBy, remembered } from './collections.js';
import { keyOf } from './language/syntax.js';
import { below, declares, nameOf, specOf, type Resource } from './resource.js';
import type { Environment, Space } from './space.js';
import { processesOf, type Process } from './steps.js';
import { templatesIn, textOf, typed, valuesIn, valuesOfTenant, type Value } from './values.js';

/** A place where the project may get variables that the files do not show. */
export interface Gap {
  why: string;
  /** A field was merely left out, which most often means that there is nothing. */
  isOmission?: true;
}

/** A tenant, as one project sees it. */
export interface Tenant {
  resource: Resource<TenantSpec>;
  name: string;
  environments: Environment[];
  /** In lower case. */
  tags: string[];
  /** By key. */
  values: Map<string, Value[]>;
}

/** The values of one set, ready to be looked up. */
export interface Layer {
  values: Map<string, Value[]>;
  /** By the key of what comes before them. */
  indexes: Map<string, string[]>;
  /** Those that may name other variables. */
  templated: Value[];
}

export interface Project {
  name: string;
  space: Space;
  /** Undefined when only its parts are among the files. */
  resource?: Resource<ProjectSpec>;
  /** With its own resource first. */
  parts: Resource[];
  processes: Process[];
  channels: Resource<ChannelSpec>[];
  libraries: Resource<VariableSetSpec>[];
  /** Its own values first. */
  layers: Layer[];
  tenants: Tenant[];
  gaps: Gap[];
}

function layerOf(values: Value[]): Layer {
  const indexes = new Map<string, string[]>();
  const seen = new Set<string>();
  for (const { parts } of values) {
    for (const [at, part] of parts.entries()) {
      if (!('index' in part) || seen.has(keyOf(parts.slice(0, at + 1)))) continue;
      seen.add(keyOf(parts.slice(0, at + 1)));
      append(indexes, keyOf(parts.slice(0, at)), part.index);
    }
  }
  return { values: groupBy(values, ({ key }) => key), indexes, templated: values.filter(textOf) };
}

const libraryLayer = remembered((space: Space) =>
  remembered((set: Resource<VariableSetSpec>) => layerOf(valuesIn(space)(set))),
);

function isWhole(set: Resource<VariableSetSpec>): boolean {
  const { oclFrom, variablesFrom, inheritFrom } = set.manifest.spec;
  return !oclFrom && !variablesFrom && !inheritFrom && declares(set, 'variables');
}

function gapsOf({ resource, space, libraries }: Project, own: Resource<VariableSetSpec> | undefined): Gap[] {
  if (!resource) return [{ why: 'the project is not among the files' }];
  if (resource.gap) return [{ why: resource.gap }];
  const { includedLibraryVariableSets: included = [], tenantedDeploymentMode = 'Untenanted' } = resource.manifest.spec;
  const omitted = (field: string): Gap[] =>
    declares(resource, field) ? [] : [{ why: `the project leaves out ${field}`, isOmission: true }];
  return [
    ...included
      .filter((name) => !space.find(VariableSet, name))
      .map((name) => ({ why: `library set "${name}" is not among the files` })),
    ...[...libraries, ...(own ? [own] : [])]
      .filter((set) => !isWhole(set))
      .map((set) => ({
        why: `the files do not show all the variables of VariableSet "${set.manifest.metadata.name}"`,
      })),
    ...(own ? [] : [{ why: "the project's variables are not among the files", isOmission: true } as const]),
    ...omitted('includedLibraryVariableSets'),
    ...(tenantedDeploymentMode === 'Untenanted' ? [] : omitted('templates')),
  ];
}

function projectOf(parts: Resource[], space: Space): Project {
  const ofKind = <Spec>({ kind }: KindDefinition<Spec>) =>
    parts.filter(({ manifest }) => manifest.kind === kind) as Resource<Spec>[];
  const [[resource], [own]] = [ofKind(OctopusProject), ofKind(VariableSet)];
  const { includedLibraryVariableSets: included = [], templates } = resource?.manifest.spec ?? {};
  const libraries = [...new Set(included.flatMap((name) => space.find(VariableSet, name, resource?.namespace) ?? []))];
  const values = () => [
    ...(own ? valuesIn(space)(own) : []),
    ...(resource ? templatesIn(templates, below(specOf(resource), 'templates')) : []),
  ];
  // A diff looks into few of its projects, so these are worked out when they are first asked for.
  let processes: Process[] | undefined;
  let layers: Layer[] | undefined;
  const project: Project = {
    name: resource ? nameOf(resource) : (parts[0]!.manifest.spec as CommonSpec).projectRef!.name,
    space,
    resource,
    parts: resource ? [resource, ...parts.filter((part) => part !== resource)] : parts,
    get processes() {
      return (processes ??= processesOf([...ofKind(DeploymentProcess), ...ofKind(OctopusRunbook)], space));
    },
    channels: ofKind(OctopusChannel),
    libraries,
    get layers() {
      return (layers ??= [layerOf(values()), ...libraries.map(libraryLayer(space))]);
    },
    tenants: [],
    gaps: [],
  };
  project.gaps = gapsOf(project, own);
  return project;
}

/** A library set as a project that has nothing else would see it. */
export const libraryAlone = (set: Resource<VariableSetSpec>, space: Space): Project => ({
  ...{ name: `library set ${nameOf(set)}`, space, parts: [set], libraries: [], layers: [libraryLayer(space)(set)] },
  ...{ processes: [], channels: [], tenants: [], gaps: [] },
});

function connect(resource: Resource<TenantSpec>, projects: Map<Resource | undefined, Project>, space: Space): void {
  const { namespace } = resource;
  const { projects: connections = [], tags = [] } = resource.manifest.spec;
  const byHolder = <Spec>(field: 'projectVariables' | 'commonVariables', kind: KindDefinition<Spec>) =>
    groupBy(valuesOfTenant(resource, field, space), ({ holder }) => space.find(kind, holder, namespace));
  const [own, common] = [byHolder('projectVariables', OctopusProject), byHolder('commonVariables', VariableSet)];
  for (const { name, environments = [] } of connections) {
    const found = space.find(OctopusProject, name, namespace);
    const project = found && projects.get(found);
    const values = [...(own.get(found) ?? []), ...(project?.libraries.flatMap((set) => common.get(set) ?? []) ?? [])];
    const hidden = (value: Value) =>
      valuesNamed(project!, value.key).some(({ isSensitive }) => isSensitive)
        ? { ...value, content: typed(value.content, 'Sensitive') }
        : value;
    project?.tenants.push({
      resource,
      name: nameOf(resource),
      environments: environments.map((each) => space.environment(each)),
      tags: tags.map((tag) => tag.toLowerCase()),
      values: groupBy(values.map(hidden), ({ key }) => key),
    });
  }
}

export const projectsIn = remembered((space: Space): Project[] => {
  const families = groupBy(space.resources, ({ manifest: { kind, metadata, spec }, namespace }) => {
    const name = kind === OctopusProject.kind ? metadata.name : (spec as CommonSpec).projectRef?.name;
    return name && `${namespace}/${name}`;
  });
  families.delete(undefined);
  const projects = [...families.values()].map((parts) => projectOf(parts, space));
  const byResource = new Map(projects.map((project) => [project.resource, project]));
  for (const tenant of space.all(OctopusTenant)) connect(tenant, byResource, space);
  return projects;
});

/** Every value of a name, whatever its scope, except those of tenants. */
export function valuesNamed({ layers }: Project, key: string): Value[] {
  let values: Value[] = [];
  for (const layer of layers) {
    const own = layer.values.get(key);
    if (own) values = values.length > 0 ? [...values, ...own] : own;
  }
  return values;
}

export const variableKeys = ({ layers }: Project) =>
  [...new Set(layers.flatMap(({ values }) => [...values.keys()]))].sort();

/** The resources that hold its steps and values. */
export const sourcesOf = (project: Project): Resource[] => [
  ...project.parts,
  ...project.libraries,
  ...project.tenants.map(({ resource }) => resource),
  ...(project.space.all(OctopusStepTemplate).length > 0 ? project.processes : []).flatMap(({ steps }) =>
    steps.flatMap(({ template }) => template ?? []),
  ),
];
