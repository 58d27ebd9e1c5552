import { failedWith } from '../../octopus/index.js';

export const TITLES = {
  address: 'Address',
  tls: 'TLS',
  key: 'Key',
  version: 'Version',
  space: 'Space',
  rateLimit: 'Rate limit',
  auditLog: 'Audit log',
  permissions: 'Permissions',
  features: 'Manifests',
  export: 'Export',
  rebuild: 'Rebuild',
  variables: 'Variables',
  leftovers: 'Leftovers',
} as const;

export type CheckName = keyof typeof TITLES;

/** The result of looking at one thing. Only a finding affects the exit status. */
export interface Check {
  check: CheckName;
  result: 'ok' | 'note' | 'finding' | 'skipped';
  message: string;
  /** What it is about, one by one. */
  items?: Item[];
  /** What to do. Every finding has it. */
  advice?: string;
}

export interface Item {
  subject: string;
  detail: string;
}

export const ok = (check: CheckName, message: string): Check => ({ check, result: 'ok', message });

export const note = (check: CheckName, message: string, items?: Item[]): Check => ({
  check,
  result: 'note',
  message,
  items,
});

export const skipped = (check: CheckName, message: string): Check => ({ check, result: 'skipped', message });

export const finding = (check: CheckName, message: string, advice: string, items?: Item[]): Check => ({
  check,
  result: 'finding',
  message,
  items,
  advice,
});

export const isFinding = ({ result }: Check) => result === 'finding';

export const messageOf = (error: unknown) => (error instanceof Error ? error.message : String(error));

/** For a list that the user may not be allowed to see. */
export function noneIfForbidden(error: unknown): never[] {
  if (failedWith(error, 'forbidden')) return [];
  throw error;
}
