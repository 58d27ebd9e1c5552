import { join, relative, resolve } from 'node:path';
import type { CommonSpec } from '../api/common.js';
import { suspensionIn, type Manifest } from '../api/meta.js';
import type { ProjectSetSpec } from '../api/project-set.js';
import { namespaceOfKind } from '../api/registry.js';
import { Problem, type Kind, type SourceData, type Sources } from '../engine/index.js';
import { FormatError, type Location } from '../formats/errors.js';
import type { Path } from '../formats/yaml.js';
import { kindOf } from '../kinds/registry.js';
import type { Row } from '../templates/rows.js';
import { exists, readWithin } from './files.js';
import type { SourceKind } from './check.js';
import type { Diagnostic } from './diagnostics.js';
import type { Drafts, Origin } from './read.js';

/** A valid manifest of one of our kinds, and where it came from. */
export interface Loaded extends Origin {
  manifest: Manifest;
  /** The same with its step groups, tables and OCL spelt out, when the files hold them all. */
  expanded?: Manifest;
  /** The project set that it is a part of. */
  madeBy?: Manifest<ProjectSetSpec>;
  /** The row of that set. */
  row?: Row;
  /** The variant that `manifest` has merged, and the spec before that. */
  varied?: { variant: string; written: CommonSpec };
  /** Stands between it and the disk, for the files that it names. */
  readFile?: Drafts['read'];
  /** Empty for a kind that has none. */
  namespace: string;
  locate: (path?: Path) => Location;
}

/** One that stands for an object in Octopus. */
export interface Managed extends Loaded {
  manifest: Manifest<CommonSpec>;
  kind: Kind;
  /** It has the annotation that suspends. On a project, that covers the children. */
  isPaused: boolean;
}

export interface LoadedSource {
  kind: SourceKind;
  namespace: string;
  name: string;
  labels: Record<string, string>;
  annotations: Record<string, string>;
  data: SourceData;
  /** In a cluster, its name ends in Kustomize's hash. */
  getsHash?: boolean;
  locate: (path?: Path) => Location;
}

export const keyOf = (kind: string, namespace: string, name: string) => `${kind} ${namespace}/${name}`;

export const keyOfLoaded = ({ manifest, namespace }: Loaded) => keyOf(manifest.kind, namespace, manifest.metadata.name);

/** What a cluster would hold: our resources, and the Secrets and ConfigMaps beside them. */
export class ManifestSet {
  readonly managed: Managed[];
  readonly #resources: Map<string, Loaded>;
  readonly #sources: Map<string, LoadedSource>;

  constructor(
    readonly resources: Loaded[],
    readonly sources: LoadedSource[],
    readonly warnings: Diagnostic[] = [],
    /** The resources that the chosen variant omits, with the parts of the projects among them. */
    readonly leftOut: Loaded[] = [],
  ) {
    this.#resources = new Map(resources.map((loaded) => [keyOfLoaded(loaded), loaded]));
    this.#sources = new Map(sources.map((source) => [keyOf(source.kind, source.namespace, source.name), source]));
    this.managed = resources.flatMap((loaded) => {
      const kind = kindOf(loaded.manifest.kind);
      return kind ? [{ ...loaded, kind, isPaused: !!suspensionIn(loaded.manifest.metadata) } as Managed] : [];
    });
  }

  resource(kind: string, namespace: string, name: string): Loaded | undefined {
    return this.#resources.get(keyOf(kind, namespace, name));
  }

  source(kind: SourceKind, namespace: string, name: string): SourceData | undefined {
    return this.#sources.get(keyOf(kind, namespace, name))?.data;
  }

  /** What one resource may read. */
  sourcesFor({ namespace, folder, root, readFile }: Loaded): Required<Omit<Sources, 'reserve'>> {
    return {
      secret: (name) => Promise.resolve(this.source('Secret', namespace, name)),
      configMap: (name) => Promise.resolve(this.source('ConfigMap', namespace, name)),
      resource: (kind, name) =>
        Promise.resolve(this.resource(kind, namespaceOfKind(kind, namespace) ?? '', name)?.manifest.spec),
      list: (kind) =>
        this.resources
          .filter((each) => each.manifest.kind === kind && each.namespace === namespace)
          .map(({ manifest }) => ({ name: manifest.metadata.name, spec: manifest.spec })),
      async file(path) {
        const file = resolve(folder, path);
        try {
          const fromDisk = () => readWithin([root, process.cwd()], file);
          const name = join(folder, relative(folder, file));
          return (await exists(file)) ? await (readFile?.(name, fromDisk) ?? fromDisk()) : undefined;
        } catch (error) {
          throw error instanceof FormatError ? new Problem('InvalidSpec', error.message) : error;
        }
      },
    };
  }
}
