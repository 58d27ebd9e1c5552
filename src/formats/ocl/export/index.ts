import { placementFields, policyFields, type CommonSpec } from '../../../api/common.js';
import { DeploymentProcess, type DeploymentProcessSpec } from '../../../api/deployment-process.js';
import type { KindDefinition } from '../../../api/definition.js';
import type { ValueSource } from '../../../api/fields.js';
import type { Manifest } from '../../../api/meta.js';
import { OctopusProject } from '../../../api/project.js';
import { OctopusRunbook } from '../../../api/runbook.js';
import { slugify } from '../../../api/slug.js';
import { describeIssues, parseSpec } from '../../../api/validate.js';
import { VariableSet } from '../../../api/variable-set.js';
import { FormatError } from '../../errors.js';
import { stepsFromOcl, variablesFromOcl } from '../import/index.js';
import type { OclNode } from '../syntax.js';
import { attributes } from '../values.js';
import { FILES, SCHEMA_VERSION } from '../vocabulary.js';
import { writeOcl } from '../write.js';
import { Context, Slugs, type Notes, type OclExportOptions } from './context.js';
import { runbookNodes, settingsNodes } from './settings.js';
import { processBlocks } from './steps.js';
import { variableBlocks, type OwnSlugs } from './variables.js';

export const OCL_KINDS = [OctopusProject, DeploymentProcess, VariableSet, OctopusRunbook].map(({ kind }) => kind);

/** These say how the operator manages an object, and nothing about the object. */
const MANAGEMENT = new Set([...Object.keys(placementFields), ...Object.keys(policyFields), 'projectRef', 'prune']);

/** metadata.name of the project that the manifest is, or is a part of. Undefined if OCL has no file for it. */
export function oclProjectOf({ kind, metadata, spec }: Manifest): string | undefined {
  if (kind === OctopusProject.kind) return metadata.name;
  return OCL_KINDS.includes(kind) ? (spec as Partial<DeploymentProcessSpec> | undefined)?.projectRef?.name : undefined;
}

/**
 * Writes the manifests of one project as a Config as Code folder. Step groups and project sets must be expanded first.
 * Secrets and settings that OCL cannot hold are named in `warnings`. With any `refusals`, the files must not be written.
 *
 * @returns The text of each file, by its path relative to the folder. `undeclared` are the paths whose content the
 * manifests leave open. Those must not replace a file.
 * @throws FormatError for an invalid manifest.
 */
export function exportOcl(manifests: readonly Manifest[], options: OclExportOptions = {}) {
  const job = new Export(manifests, options);
  return { files: job.files(), undeclared: job.undeclared, ...job.notes };
}

const title = ({ kind, metadata }: Manifest) => `${kind} ${metadata.name}`;

interface Part<Spec> {
  name: string;
  /** Without the fields about management. */
  spec: Omit<Spec, 'projectRef'>;
  /** It has resetOmitted, so what it leaves out is declared as the default. */
  resets: boolean;
  context: Context;
}

class Export {
  readonly notes: Notes = { warnings: [], refusals: [] };
  readonly undeclared = new Set<string>();
  readonly #options: OclExportOptions;
  readonly #files = new Map<string, string>();
  /** Of each process, the deployment process first. */
  readonly #actionSlugs: Slugs[] = [];

  constructor(
    private readonly manifests: readonly Manifest[],
    options: OclExportOptions,
  ) {
    this.#options = options;
  }

  files(): Map<string, string> {
    this.#write(FILES.schema, attributes({ version: SCHEMA_VERSION }), true);
    const process = this.#onlyPart(DeploymentProcess);
    if (process) {
      const { steps, oclFrom, ...rest } = process.spec;
      process.context.refuseRest(rest);
      this.#write(FILES.process, this.#steps(process.spec, process.context), !!(steps ?? oclFrom));
    } else this.#write(FILES.process, [], false);

    const runbookSlugs = this.#runbooks();
    const own: OwnSlugs = {
      step: (name) => this.#actionSlugs.flatMap((slugs) => slugs.find(name) ?? [])[0] ?? slugify(name),
      runbook: (name) => runbookSlugs.find(name) ?? this.#options.slugOf?.('runbooks', name) ?? slugify(name),
    };
    this.#settings(own);
    this.#variables(own);
    return this.#files;
  }

  #runbooks(): Slugs {
    const runbooks = this.#parts(OctopusRunbook).map((part) => {
      const name = part.spec.name ?? part.name;
      // The slug becomes a file's name, so it must not be able to name a path.
      const slug = /^[\p{L}\p{N}][\p{L}\p{N}._-]*$/u.test(part.spec.slug ?? '') ? part.spec.slug : undefined;
      if (slug !== part.spec.slug)
        part.context.warn('the slug cannot be the name of a file, so one was made from the name.');
      return { ...part, name, slug };
    });
    const slugs = new Slugs(runbooks);
    for (const runbook of runbooks) {
      const { steps, oclFrom, ...settings } = runbook.spec;
      const blocks = this.#steps(runbook.spec, runbook.context);
      this.#write(
        `runbooks/${slugs.of(runbook)}.ocl`,
        runbookNodes({ ...settings, name: runbook.name }, blocks, runbook.context),
        !!(steps ?? oclFrom) || runbook.resets,
      );
    }
    return slugs;
  }

  #steps({ steps, oclFrom }: Pick<DeploymentProcessSpec, 'steps' | 'oclFrom'>, context: Context) {
    const { blocks, actionSlugs } = processBlocks(
      steps ?? fromOcl(oclFrom, stepsFromOcl, context)?.steps ?? [],
      context,
    );
    this.#actionSlugs.push(actionSlugs);
    return blocks;
  }

  #settings(own: OwnSlugs): void {
    const project = this.#onlyPart(OctopusProject);
    const context = project?.context ?? new Context(this.#options, this.notes, FILES.settings);
    const { name, deploymentSettings = {}, ...rest } = project?.spec ?? {};
    context.leftOut(rest);
    this.#write(
      FILES.settings,
      settingsNodes(deploymentSettings, own, context),
      !!project?.spec.deploymentSettings || !!project?.resets,
    );
  }

  #variables(own: OwnSlugs): void {
    const set = this.#onlyPart(VariableSet);
    if (!set) return this.#write(FILES.variables, [], false);
    const { variables = [], oclFrom, ...rest } = set.spec;
    set.context.leftOut(rest);
    const all = [...(fromOcl(oclFrom, variablesFromOcl, set.context)?.variables ?? []), ...variables];
    this.#write(FILES.variables, variableBlocks(all, own, set.context), !!(set.spec.variables ?? oclFrom));
  }

  #write(path: string, nodes: OclNode[], isDeclared: boolean): void {
    if (this.#files.has(path))
      throw new FormatError({}, `two runbooks would be written to ${path}`, 'Give each its own slug');
    this.#files.set(path, writeOcl(nodes));
    if (!isDeclared) this.undeclared.add(path);
  }

  #parts<Spec extends object>(definition: KindDefinition<Spec>): Part<Spec>[] {
    return this.manifests
      .filter(({ kind }) => kind === definition.kind)
      .map((manifest) => {
        const { error } = parseSpec(definition, manifest.spec);
        if (error)
          throw new FormatError({}, `${title(manifest)} is not valid (${describeIssues(error.issues)})`, 'Correct it');
        const fields = Object.entries(manifest.spec ?? {}).filter(([field]) => !MANAGEMENT.has(field));
        const resets = !!(manifest.spec as CommonSpec | undefined)?.resetOmitted;
        const context = new Context(this.#options, this.notes, title(manifest));
        return { name: manifest.metadata.name, spec: Object.fromEntries(fields) as Spec, resets, context };
      });
  }

  #onlyPart<Spec extends object>(definition: KindDefinition<Spec>): Part<Spec> | undefined {
    const [first, second] = this.#parts(definition);
    if (first && second) {
      throw new FormatError(
        {},
        `the project has more than one ${definition.kind}: ${first.name}, ${second.name}`,
        'Keep one',
      );
    }
    return first;
  }
}

function fromOcl<Result extends { warnings: string[] }>(
  source: ValueSource | undefined,
  read: (text: string, options: { file?: string }) => Result,
  context: Context,
): Result | undefined {
  const text = source && context.text(source, 'oclFrom');
  const result = text === undefined ? undefined : read(text, { file: source?.configMapKeyRef?.key });
  for (const warning of result?.warnings ?? []) context.warn(warning);
  return result;
}
