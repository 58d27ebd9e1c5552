/** A resource as its connection's variant has it. Nothing else in the operator sees `variants`. */
import { Problem } from '../../engine/index.js';
import { TemplateError } from '../../templates/errors.js';
import { PROTECTING_POLICIES, selectVariant, variantsOf } from '../../templates/variants.js';
import type { Cluster } from '../cluster.js';
import { connectionKey, findConnection } from '../connection/choice.js';
import { keyFor } from '../resource.js';
import { choiceFor, parentOf } from './placement.js';
import type { Managed } from './resource.js';

export interface Varied {
  /** As it is written, unless its variant is known. */
  resource: Managed;
  variant?: string;
  /** The message of Ready, if the variant leaves it or its project out. */
  leftOut?: string;
  /** Why its variant is not known. It must not be applied then. */
  problem?: Problem;
}

const hasVariants = (resource: Managed | undefined) => variantsOf(resource?.spec).length > 0;

/** @param watch Is told what the answer depends on. */
export function varied(cluster: Cluster, resource: Managed, watch?: (key: string) => void): Varied {
  const parent = parentOf(cluster, resource);
  if (!hasVariants(resource) && !hasVariants(parent)) return { resource };
  const { namespace } = resource.metadata;
  const id = choiceFor(cluster, resource).connection;
  for (const key of [connectionKey(id, namespace), ...(parent ? [keyFor(parent)] : [])]) watch?.(key);
  const connection = resource.spec?.projectRef && !parent ? undefined : findConnection(cluster, id, namespace);
  const title = `${id.kind} "${id.name}"`;
  if (!connection)
    return { resource, problem: new Problem('Progressing', `Waiting for ${title}, which names the variant`) };

  const variant = connection.spec?.variant;
  try {
    const { spec, isLeftOut } = selectVariant(resource.spec ?? {}, variant, `Set spec.variant in ${title}`);
    const what = isLeftOut ? 'it' : parent && varied(cluster, parent).leftOut && 'its project';
    return { resource: { ...resource, spec }, variant, leftOut: what && `Variant "${variant}" leaves ${what} out` };
  } catch (error) {
    if (!(error instanceof TemplateError)) throw error;
    return { resource, variant, problem: new Problem('InvalidSpec', error.message) };
  }
}

/** For a deletion. Where the variant is not known and might have forbidden it, the object is retained. */
export function variedToDelete(cluster: Cluster, given: Managed): Managed {
  const { resource, problem } = varied(cluster, given);
  const patches = Object.values(given.spec?.variants ?? {});
  const mayProtect = patches.some((patch) => PROTECTING_POLICIES.some((field) => field in patch));
  return problem && mayProtect ? { ...resource, spec: { ...resource.spec, deletionPolicy: 'Retain' } } : resource;
}
