/** Keeps out of an export the secrets that Octopus shows: plain values of Sensitive fields, and what looks like a password. */
import { KEPT, type ReadBack } from '../../engine/index.js';
import { controlTypeOf } from '../../kinds/shared/parameters.js';
import { valueAt } from '../../manifests/schema.js';
import { isPlain, passwordsIn } from '../../text/passwords.js';
import { asDoc, asDocs, asText, isDoc, type Doc, type Space } from '../../octopus/index.js';

const isSensitive = ({ controlType, displaySettings }: Doc) =>
  (controlType ?? asDoc(displaySettings)['Octopus.ControlType']) === 'Sensitive';

function* docsIn(value: unknown): Generator<Doc> {
  if (Array.isArray(value)) for (const item of value) yield* docsIn(item);
  if (!isDoc(value)) return;
  yield value;
  for (const [key, member] of Object.entries(value)) if (key !== 'inputs') yield* docsIn(member);
}

/** The parameters that are Sensitive in the latest version of a step's template, or in the one that it stays on. */
async function sensitiveParameters(use: Doc, { seen }: ReadBack, space: Space): Promise<string[]> {
  const [id] =
    [...seen].find(([, { collection, entry }]) => collection === 'actiontemplates' && entry.Name === use.name) ?? [];
  if (!id) return [];
  const versions = [await space.peek('actiontemplates', id)];
  if (typeof use.version === 'number')
    versions.push(await space.get(space.path('actiontemplates', id, 'versions', String(use.version))));
  const parameters = versions.flatMap((template) => asDocs(template?.Parameters));
  return parameters.filter((parameter) => controlTypeOf(parameter) === 'Sensitive').map(({ Name }) => asText(Name));
}

/** The spec with each such value declared as kept in Octopus, or else dropped. */
export async function withoutPlainSecrets(given: Doc, description: ReadBack, space: Space) {
  const spec = structuredClone(given);
  const names: string[] = [];

  function keep(holder: Doc, field: 'parameters' | 'properties', sensitive: string[]): void {
    const values = asDoc(holder[field]);
    for (const name of sensitive.filter((each) => isPlain(values[each]))) {
      delete values[name];
      holder[`${field}From`] = { ...asDoc(holder[`${field}From`]), [name]: { ...KEPT } };
      names.push(name);
    }
    if (Object.keys(values).length === 0) delete holder[field];
  }

  // A step template's own properties may repeat its parameters.
  const own = asDocs(spec.parameters).filter(isSensitive);
  keep(
    spec,
    'properties',
    own.map(({ name }) => asText(name)),
  );

  for (const value of docsIn(spec)) {
    if (isDoc(value.stepTemplate))
      keep(value.stepTemplate, 'parameters', await sensitiveParameters(value.stepTemplate, description, space));
    if (isSensitive(value) && isPlain(value.defaultValue)) {
      delete value.defaultValue;
      value.defaultValueFrom = { ...KEPT };
      names.push(asText(value.name));
    }
    // As keptInOctopus it would turn into a Sensitive variable, which cannot be undone.
    if (isSensitive(asDoc(value.prompt)) && isPlain(value.value)) {
      delete value.value;
      names.push(asText(value.name));
    }
  }

  const warnings = [...new Set(names)].map(
    (name) =>
      `"${name}" is Sensitive but has a plain value, which stays in Octopus. Anyone who may view it there can read it`,
  );
  return { spec, warnings };
}

/** The user's name goes too, since some addresses may not have a password beside it. */
const USER_OF_LOGIN = /(?<=:\/\/)[^\s/:]*:(?=\(secret-left-in-octopus\)@)/g;

/**
 * Puts a stand-in, which the engine never writes, in each password's place. `fit` then puts those fields in `ignore`,
 * so that applying keeps what Octopus has.
 */
export function withoutPasswordsIn(given: Doc): { spec: Doc; paths: PropertyKey[][] } {
  // A name says which object or entry is meant, so it cannot change.
  const found = passwordsIn(given).filter(({ path }) => path.at(-1) !== 'name');
  const spec = found.length > 0 ? structuredClone(given) : given;
  for (const { path, masked } of found) {
    const [holder, key] = [valueAt(spec, path.slice(0, -1)) as Doc, path.at(-1)!];
    holder[key] = masked.replace(USER_OF_LOGIN, '');
  }
  return { spec, paths: found.map(({ path }) => path) };
}
