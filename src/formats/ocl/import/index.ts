import { DeploymentProcess } from '../../../api/deployment-process.js';
import type { KindDefinition } from '../../../api/definition.js';
import { kubernetesName, withHash } from '../../../api/kubernetes-name.js';
import { API_VERSION, type Manifest } from '../../../api/meta.js';
import { OctopusProject } from '../../../api/project.js';
import { OctopusRunbook } from '../../../api/runbook.js';
import type { Step } from '../../../api/steps.js';
import { VariableSet, type Variable } from '../../../api/variable-set.js';
import { FormatError } from '../../errors.js';
import type { DecodeOptions, Source } from '../../text.js';
import type { Fields } from '../fields.js';
import type { OclNode } from '../syntax.js';
import { unless, withoutUndefined } from '../values.js';
import { FILES, SCHEMA_VERSION } from '../vocabulary.js';
import { Folder, Reading } from './files.js';
import type { NameOf, References } from './references.js';
import { readRunbook, readSettings } from './settings.js';
import { readSteps } from './steps.js';
import { readVariables } from './variables.js';

export interface OclReadOptions extends DecodeOptions {
  /**
   * Turns ids into names. It is synchronous; with a server at hand, run the import once to collect what is asked
   * for, look those up, and run it again.
   */
  nameOf?: NameOf;
  /** The caller deals with the ids that are left, so they get no warning. */
  quietOnIds?: boolean;
}

export interface OclImportOptions extends Omit<OclReadOptions, 'file'> {
  /** The project's name in Octopus, which no OCL file holds. The resources' names are made from it. */
  name: string;
  /** Put before each file's path in errors and warnings. */
  folder?: string;
}

/**
 * The steps in a `deployment_process.ocl` or a runbook's file, for `oclFrom`.
 *
 * @throws FormatError, also for a file that holds something else: read as no steps, it would empty the process.
 */
export function stepsFromOcl(source: Source, options: OclReadOptions = {}): { steps: Step[]; warnings: string[] } {
  const reading = new Reading(options);
  const steps = reading.file(source, options.file, (file) => readProcess(file, reading.references));
  return { steps, warnings: reading.warnings };
}

/**
 * The values in a `variables.ocl`, for `oclFrom`.
 *
 * @throws FormatError, also for a file that holds something else.
 */
export function variablesFromOcl(
  source: Source,
  options: OclReadOptions = {},
): { variables: Variable[]; warnings: string[] } {
  const reading = new Reading(options);
  const variables = reading.file(source, options.file, (file) => readVariableFile(file, reading.references));
  return { variables, warnings: reading.warnings };
}

function readProcess(file: Fields, references: References): Step[] {
  const runbookProcess = file.block('process');
  const [stray] = runbookProcess ? file.blocks('step', 'process_template') : [];
  if (stray) throw new FormatError(stray.location, 'this step is outside the process block', 'Move it inside');
  if (runbookProcess) file.skipUnread("only the steps are taken from a runbook's file");
  const steps = readSteps(runbookProcess ?? file, references);
  (runbookProcess ?? file).refuseUnread(
    'step blocks',
    `Check the spelling, and that this is a ${FILES.process} or a runbook's file`,
  );
  return steps;
}

function readVariableFile(file: Fields, references: References): Variable[] {
  const variables = readVariables(file, references);
  file.refuseUnread('variable blocks', `Check the spelling, and that this is a ${FILES.variables}`);
  return variables;
}

/**
 * Turns a Config as Code folder into manifests: an OctopusProject, then a DeploymentProcess, a VariableSet and
 * OctopusRunbooks for the files that are there. Each passes its schema.
 *
 * @param files By path relative to the folder. Those that do not end in `.ocl` are ignored.
 * @returns `unknown` are the attributes that were left out.
 * @throws FormatError
 */
export function importOcl(
  files: ReadonlyMap<string, Source>,
  options: OclImportOptions,
): { manifests: Manifest[]; warnings: string[]; unknown: OclNode[] } {
  const reading = new Reading(options);
  const { references, warnings, unknown } = reading;
  const folder = new Folder(files, options.folder, reading);
  const name = kubernetesName(options.name);
  const projectRef = { name };

  folder.read(FILES.schema, (file) => {
    const version = file.count('version') ?? 0;
    if (version > SCHEMA_VERSION)
      file.warn(`version ${version} is newer than ${SCHEMA_VERSION}, the last one known. Check the result.`);
  });
  const project = { name: unless(name, options.name) };
  const manifests = [
    folder.read(FILES.settings, (file) =>
      manifest(file, OctopusProject, name, { ...project, deploymentSettings: readSettings(file) }),
    ) ?? manifest(undefined, OctopusProject, name, project),
    folder.read(FILES.process, (file) =>
      manifest(file, DeploymentProcess, name, { projectRef, steps: readProcess(file, references) }),
    ),
    folder.read(FILES.variables, (file) =>
      manifest(file, VariableSet, name, { projectRef, variables: readVariableFile(file, references) }),
    ),
  ];
  const taken = new Set<string>();
  for (const [path, slug] of folder.runbooks()) {
    const wanted = kubernetesName(`${name}-${slug}`);
    const own = taken.has(wanted) ? withHash(wanted, path) : wanted;
    taken.add(own);
    manifests.push(
      folder.read(path, (file) =>
        manifest(file, OctopusRunbook, own, { projectRef, ...readRunbook(file, slug, references) }),
      ),
    );
  }
  folder.finish();
  return { manifests: manifests.filter((made) => made !== undefined), warnings, unknown };
}

function manifest<Spec extends object>(
  file: Fields | undefined,
  definition: KindDefinition<Spec>,
  name: string,
  spec: Spec,
): Manifest {
  file?.checked(definition.spec, spec);
  return { apiVersion: API_VERSION, kind: definition.kind, metadata: { name }, spec: withoutUndefined(spec) };
}

/** The version that a folder's schema_version.ocl gives. */
export function schemaVersionIn(source: Source, folder: string): number {
  const files = new Folder(new Map([[FILES.schema, source]]), folder, new Reading({}));
  return files.read(FILES.schema, (file) => file.count('version')) ?? 0;
}
