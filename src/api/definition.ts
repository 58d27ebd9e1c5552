import type { z } from 'zod';
import { managedStatus } from './status.js';

export interface PrinterColumn {
  name: string;
  type: 'string' | 'date' | 'integer';
  jsonPath: string;
  priority?: number;
}

/**
 * Whose an object of a kind is, where namespaces share a connection. `own`: the namespace's that declares it. `part`: its
 * project's. `shared`: others depend on it, or it holds a credential, so to declare one takes a grant.
 */
export type Tenancy = 'own' | 'part' | 'shared';

/** All that Kubernetes, editors and the reference need to know of a kind. */
export interface KindDefinition<Spec = unknown> {
  kind: string;
  plural: string;
  shortNames: string[];
  namespaced: boolean;
  spec: z.ZodType<Spec>;
  status: z.ZodType;
  columns: PrinterColumn[];
  /** It stands for an object in Octopus. */
  managed?: true;
  /** Every managed kind has one. */
  tenancy?: Tenancy;
  /** It can grant power in Octopus. The chart's edit role leaves it out, and so no project set may make one. */
  privileged?: boolean;
}

export const conditionColumn = (name: string, type: string, field: 'status' | 'message'): PrinterColumn => ({
  name,
  type: 'string',
  jsonPath: `.status.conditions[?(@.type=="${type}")].${field}`,
});

export const ageColumn: PrinterColumn = { name: 'Age', type: 'date', jsonPath: '.metadata.creationTimestamp' };

/** Defines a kind that stands for an object in Octopus. */
export function managedKind<Spec>(
  kind: string,
  spec: z.ZodType<Spec>,
  tenancy: Tenancy,
  names: { plural?: string; shortNames?: string[] } = {},
): KindDefinition<Spec> {
  return {
    kind,
    plural:
      names.plural ??
      `${kind
        .toLowerCase()
        .replace(/(?<![aeiou])y$/, 'ie')
        .replace(/s$/, 'se')}s`,
    shortNames: names.shortNames ?? [],
    namespaced: true,
    spec,
    status: managedStatus,
    managed: true,
    tenancy,
    columns: [
      conditionColumn('Ready', 'Ready', 'status'),
      conditionColumn('Drifted', 'Drifted', 'status'),
      { name: 'ID', type: 'string', jsonPath: '.status.id' },
      conditionColumn('Status', 'Ready', 'message'),
      ageColumn,
      { name: 'URL', type: 'string', jsonPath: '.status.url', priority: 1 },
    ],
  };
}
