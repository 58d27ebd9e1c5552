/** The files that steer `lint`: its settings, and a baseline of findings that are accepted for now. */
import { dirname, join } from 'node:path';
import { z } from 'zod';
import { LEVELS, RULE_NAMES } from '../../analysis/lint/rules.js';
import { readYaml } from '../../formats/yaml.js';
import { InvalidManifests } from '../../manifests/diagnostics.js';
import { exists, isFolder, readBytes } from '../../manifests/files.js';
import { checkSchema } from '../../manifests/schema.js';

export const SETTINGS_FILE = '.octopus-lint.yaml';

// To YAML 1.1, an unquoted off is false.
const level = z.union([z.enum(['off', ...LEVELS]), z.literal(false)], {
  error: `it must be off, ${LEVELS.join(', ')}`,
});

const settings = z.strictObject({
  rules: z.strictObject(Object.fromEntries(RULE_NAMES.map((name) => [name, level.optional()]))).optional(),
  baseline: z.string().min(1).optional(),
});
export type Settings = z.infer<typeof settings>;

const accepted = z.object({ rule: z.string(), resource: z.string(), field: z.string(), message: z.string() });
export type Accepted = z.infer<typeof accepted>;

async function readChecked<Schema extends z.ZodType>(
  file: string,
  schema: Schema,
): Promise<z.infer<Schema> | undefined> {
  const [document] = readYaml(await readBytes(file), { file }).documents;
  if (!document) return undefined;
  const { value } = document;
  const faults = checkSchema(
    { value, misreadings: [], locate: (...place) => document.locate(...place), unquoted: () => undefined },
    schema,
  );
  if (faults.length > 0) throw new InvalidManifests(faults);
  return schema.parse(value);
}

async function findSettings(paths: string[]): Promise<string | undefined> {
  for (const path of [...paths.filter((each) => each !== '-'), '.']) {
    const file = join((await isFolder(path)) ? path : dirname(path), SETTINGS_FILE);
    if (await exists(file)) return file;
  }
  return undefined;
}

/** From `file`, else from beside the paths, else from the working directory. */
export async function readSettings(paths: string[], file?: string): Promise<Settings> {
  const found = file ?? (await findSettings(paths));
  const { rules, baseline } = (found && (await readChecked(found, settings))) || {};
  return { rules, baseline: baseline && join(dirname(found!), baseline) };
}

export const readBaseline = async (file: string) =>
  (await readChecked(file, z.object({ findings: z.array(accepted) })))?.findings ?? [];

/** Without lines, and in an order of its own, so that it changes only when the findings do. */
export function baselineText(findings: Accepted[]): string {
  const lines = findings.map(({ resource, field, rule, message }) =>
    JSON.stringify({ resource, field, rule, message }),
  );
  return `{"findings": [\n${lines.sort().join(',\n')}\n]}\n`;
}
