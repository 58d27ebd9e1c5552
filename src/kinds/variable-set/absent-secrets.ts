/** A preview may lack a Secret whose keys are variables. It then goes by the secrets that Octopus holds in their place. */
import type { VariableSetSpec } from '../../api/variable-set.js';
import type { Context, SourceData } from '../../engine/index.js';
import { asDocs, asText, namesResource, type Doc } from '../../octopus/index.js';
import { scopeKey, writeScope } from '../shared/variables/scope.js';
import { isSensitive } from '../shared/variables/variable.js';

/** Stands for the keys of a Secret from which Octopus holds nothing yet. */
const UNKNOWN_KEYS = '(each key of the Secret)';

async function heldVariables(
  { library }: VariableSetSpec,
  { space, project, resource, name }: Context,
): Promise<Doc[]> {
  const sets = library ? await space.entries('libraryvariablesets') : [];
  const holder = library
    ? (sets.find(({ Owner, ContentType }) => ContentType !== 'ScriptModule' && namesResource(Owner, resource)) ??
      sets.find(({ Name }) => Name === name))
    : project;
  const id = asText(holder?.VariableSetId);
  return id ? asDocs((await space.peek('variables', id))?.Variables) : [];
}

/** The keys that the Secret is taken to have. Their values are still missing, so nothing is ever written from these. */
export async function presumedKeys(secret: string, spec: VariableSetSpec, context: Context): Promise<SourceData> {
  const { prefix = '', scope = {} } = spec.variablesFrom!.find(({ secretRef }) => secretRef?.name === secret)!;
  const wanted = scopeKey((await context.wait.unlessMissing(() => writeScope(scope, context))) ?? {});
  const keys = (await heldVariables(spec, context))
    .filter((held) => isSensitive(held) && asText(held.Name).startsWith(prefix) && scopeKey(held.Scope) === wanted)
    .map(({ Name }) => asText(Name).slice(prefix.length));
  return new Map((keys.length > 0 ? keys : [UNKNOWN_KEYS]).map((key) => [key, new Uint8Array()]));
}
