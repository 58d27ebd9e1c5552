export const GROUP = 'octopus-operator.dev';
export const VERSION = 'v1alpha1';
export const API_VERSION = `${GROUP}/${VERSION}`;
export const FINALIZER = `${GROUP}/finalizer`;
export const REQUESTED_AT = `${GROUP}/requestedAt`;
export const SUSPENDED = `${GROUP}/suspended`;
export const PROJECT_SET = `${GROUP}/project-set`;
export const SOURCE_URL = `${GROUP}/sourceUrl`;

/** Limits on a manifest. They are far above real use, and bound the cost of the CRDs' validation rules. */
export const LIMITS = {
  name: 200,
  text: 1_000_000,
  steps: 500,
  actions: 100,
  packages: 100,
  properties: 500,
  variables: 10_000,
  list: 1_000,
} as const;

export interface ObjectMeta {
  name: string;
  namespace?: string;
  labels?: Record<string, string>;
  annotations?: Record<string, string>;
}

/** The reason that the annotation gives for a pause, if it asks for one. */
export function suspensionIn({ annotations }: Pick<ObjectMeta, 'annotations'>): string | undefined {
  const reason = annotations?.[SUSPENDED];
  return reason === undefined || reason === 'false' ? undefined : reason || 'true';
}

/** A resource as people write it. */
export interface Manifest<Spec = unknown> {
  apiVersion: string;
  kind: string;
  metadata: ObjectMeta;
  spec: Spec;
}

/** On an expanded step, every name that it may have had: its own name and its prefix can each have been renamed. */
export const FORMER_NAMES = Symbol('former names');
