/** A folder's schema_version.ocl tells Octopus how to read all of its files, and only one version can be written. */
import { join } from 'node:path';
import { schemaVersionIn } from '../../formats/ocl/import/index.js';
import { FILES, SCHEMA_VERSION } from '../../formats/ocl/vocabulary.js';
import { exists, filesBelow, readBytes } from '../../manifests/files.js';
import { listed } from '../../text/words.js';

const isOfProject = (path: string) => Object.values<string>(FILES).includes(path) || /^runbooks\/.*\.ocl$/i.test(path);

/**
 * Gives the warnings for writing into a folder.
 * @throws when that would leave files of another version under the new label.
 */
export async function checkSchemaVersion(folder: string, isWritten: (path: string) => boolean): Promise<string[]> {
  const file = join(folder, FILES.schema);
  if (!(await exists(file))) return [];
  const version = schemaVersionIn(await readBytes(file), folder);
  if (version === SCHEMA_VERSION) return [];
  const cause = `${file} is of version ${version}, and only version ${SCHEMA_VERSION} can be written`;
  const staying = (await filesBelow(folder)).filter((path) => isOfProject(path) && !isWritten(path));
  if (staying.length === 0) return [`${file} went from version ${version} to ${SCHEMA_VERSION}.`];
  throw new Error(
    `${cause}, while ${listed(staying)} would stay as it is. Declare what that holds, or export to an empty folder. Nothing was written`,
  );
}
