/** Expands templates for the command line, as the operator does in a cluster. */
import type { ConnectionSpec } from '../api/connection.js';
import { OctopusEnvironment } from '../api/environment.js';
import type { Manifest } from '../api/meta.js';
import { OctopusProjectSet, type ProjectSetSpec, type TenantsGenerator } from '../api/project-set.js';
import { STEP_GROUP_KINDS, type StepGroupSpec } from '../api/step-group.js';
import { formatPath } from '../api/validate.js';
import { Problem } from '../engine/index.js';
import type { Path } from '../formats/yaml.js';
import { fetchList } from '../generators/fetch-list.js';
import type { Space } from '../octopus/index.js';
import { MissingSource, TemplateError } from '../templates/errors.js';
import { meetsAll } from '../templates/labelled.js';
import { expandManifest } from '../templates/manifest.js';
import { checkParameters } from '../templates/parameters.js';
import { expandProjectSet, pathInSet } from '../templates/project-set.js';
import type { RowInputs } from '../templates/rows.js';
import { environmentFor } from '../templates/variable-table.js';
import { variantsOf } from '../templates/variants.js';
import { connectionIn } from './connection.js';
import type { Diagnostic } from './diagnostics.js';
import { nameInOctopus } from './relations.js';
import { ManifestSet, type Loaded, type LoadedSource } from './set.js';
import { tenantRows } from './tenant-rows.js';
import { withVariants, type VariantOptions } from './variants.js';

/** Reads from the space that a generator means, given its connection if that is among the files. */
export type InSpace = <T>(
  generator: TenantsGenerator,
  connection: ConnectionSpec | undefined,
  read: (space: Space) => Promise<T>,
) => Promise<T>;

export interface ExpandOptions extends VariantOptions {
  /** Reach nothing outside the files. A project set that needs more is left as it is, with a warning. */
  offline?: boolean;
  /** A suspended project set is expanded too, instead of being left as it is. */
  expandSuspended?: boolean;
  /** For project sets that are made from tenants. It is asked only then. */
  inSpace?: InSpace;
}

class OutOfReach extends TemplateError {}

class Expansion {
  readonly #reported = new Set<string>();

  constructor(
    private readonly encrypted: LoadedSource[],
    private readonly diagnostics: Diagnostic[],
    private readonly options: ExpandOptions,
  ) {}

  /** The resources that a project set makes, in its place. */
  async generate(loaded: Loaded, set: ManifestSet): Promise<Loaded[]> {
    const manifest = loaded.manifest as Manifest<ProjectSetSpec>;
    if (manifest.spec.suspend && !this.options.expandSuspended) {
      this.#report('warning', loaded, ['suspend'], 'the set is suspended, so it was not expanded');
      return [loaded];
    }
    try {
      const rows = await expandProjectSet(manifest, this.#inputs(loaded, set));
      return rows.flatMap(({ row, manifests }) =>
        manifests.map((made, index) => ({
          ...loaded,
          manifest: made,
          madeBy: manifest,
          row,
          locate: (path: Path = []) => loaded.locate(['spec', ...pathInSet(made, index, path)]),
        })),
      );
    } catch (error) {
      const isElsewhere = this.options.offline && (error instanceof MissingSource || error instanceof OutOfReach);
      this.#reportError(isElsewhere ? 'warning' : 'error', loaded, error);
      return [loaded];
    }
  }

  /** What is missing may be in the cluster or in other files. A command that needs it fails on that resource alone. */
  async spellOut(loaded: Loaded, set: ManifestSet, environments: string[]): Promise<Loaded> {
    const { manifest } = loaded;
    // Variants name entries as they are written.
    if (variantsOf(manifest.spec).length > 0) return loaded;
    try {
      if (STEP_GROUP_KINDS.includes(manifest.kind)) checkParameters(manifest.spec as StepGroupSpec);
      const environment = (header: string) => environmentFor(header, environments);
      return { ...loaded, expanded: await expandManifest(manifest, { ...this.#inputs(loaded, set), environment }) };
    } catch (error) {
      // A key's absence is told by the check of references.
      const isToldElsewhere =
        error instanceof MissingSource && /^(configMapKeyRef|oclFrom)$/.test(String(error.path.at(-1)));
      if (!isToldElsewhere) this.#reportError(error instanceof MissingSource ? 'warning' : 'error', loaded, error);
      return loaded;
    }
  }

  #inputs(loaded: Loaded, set: ManifestSet): RowInputs {
    const { offline, inSpace } = this.options;
    return {
      ...set.sourcesFor(loaded),
      warn: (message) => this.#add({ severity: 'warning', message }),
      async fetchList(request, path) {
        if (offline) throw new OutOfReach(path, 'its rows come from the network, so its resources were not checked');
        return fetchList(request, path);
      },
      labelled: (kind, requirements, path) => {
        const { namespace } = loaded;
        const isHere = (each: LoadedSource) => each.kind === kind && each.namespace === namespace;
        const chosen = set.sources
          .filter((each) => isHere(each) && meetsAll(requirements, each.labels))
          .sort((a, b) => (a.name < b.name ? -1 : 1));
        // Left out, it would look like a row that was removed.
        const unread = this.encrypted.find(
          (each) =>
            isHere(each) &&
            !set.source(kind, namespace, each.name) &&
            (meetsAll(requirements, each.labels) || Object.values(each.labels).some((text) => text.startsWith('ENC['))),
        );
        if (unread)
          throw new OutOfReach(path, `${kind} "${unread.name}" may be one of its rows, but is encrypted. Decrypt it`);
        if (offline && chosen.length === 0)
          throw new OutOfReach(path, `no ${kind} among the files has these labels, so its resources were not checked`);
        return chosen.map(({ name, labels, annotations, data, getsHash }) => ({
          metadata: { name, labels, annotations },
          data,
          getsHash,
        }));
      },
      async tenants(generator, path) {
        if (offline || !inSpace)
          throw new OutOfReach(path, 'its rows come from Octopus, so its resources are not known without a server');
        const connection = connectionIn(set, loaded.namespace, generator.connectionRef);
        return inSpace(generator, connection.spec, (space) =>
          tenantRows(space, generator, path, set, loaded.manifest.spec as ProjectSetSpec),
        );
      },
    };
  }

  #reportError(severity: Diagnostic['severity'], loaded: Loaded, error: unknown): void {
    if (error instanceof MissingSource && !error.what.startsWith('tag ')) {
      this.#report(severity, loaded, error.path, `${error.what} is not among the files`);
    } else if (error instanceof TemplateError) this.#report(severity, loaded, error.path, error.detail);
    else if (error instanceof Problem)
      this.#add({ severity, ...loaded.locate(['spec']), message: `${error.message.replace(/\.$/, '')}.` });
    else throw error;
  }

  #report(severity: Diagnostic['severity'], { locate }: Loaded, below: Path, message: string): void {
    const path = ['spec', ...below];
    this.#add({ severity, ...locate(path), field: formatPath(path), message: `${message}.` });
  }

  /** A fault in what fifty resources share is one fault. */
  #add(diagnostic: Diagnostic): void {
    const key = JSON.stringify(diagnostic);
    if (!this.#reported.has(key)) this.diagnostics.push(diagnostic);
    this.#reported.add(key);
  }
}

/** Puts the resources of each project set in its place, merges variants, and spells out step groups, tables and OCL. Faults join `diagnostics`. */
export async function expandManifests(
  given: ManifestSet,
  encrypted: LoadedSource[],
  diagnostics: Diagnostic[],
  options: ExpandOptions,
) {
  const expansion = new Expansion(encrypted, diagnostics, options);
  const generated: Loaded[][] = [];
  for (const loaded of given.resources) {
    generated.push(
      loaded.manifest.kind === OctopusProjectSet.kind ? await expansion.generate(loaded, given) : [loaded],
    );
  }
  const made = new ManifestSet(generated.flat(), given.sources);
  const set = withVariants(made, diagnostics, options);
  const environments = set.managed
    .filter(({ manifest }) => manifest.kind === OctopusEnvironment.kind)
    .map(nameInOctopus);
  const resources: Loaded[] = [];
  for (const loaded of set.resources) resources.push(await expansion.spellOut(loaded, set, environments));
  return new ManifestSet(resources, given.sources, diagnostics, set.leftOut);
}
