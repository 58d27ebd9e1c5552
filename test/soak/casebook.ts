import { statusFaults } from '../support/status-invariants.js';
import { titleOf } from './kube.js';
import { leaks } from './oracle.js';

/** What was done in one namespace, and what was found wrong. */
export class Casebook {
  readonly failures = new Set<string>();
  readonly journal: string[] = [];
  /** Values that no status, Event or log line may show. */
  readonly secrets = new Set<string>();

  note(text: string): void {
    this.journal.push(`${new Date().toISOString()} ${text}`);
  }

  fail(rule: string, findings: string[]): void {
    for (const finding of findings) this.failures.add(`${rule}: ${finding}`);
  }

  /** Notes the values of a manifest, if it is a Secret. */
  plant({ kind, stringData = {}, data = {} }): void {
    if (kind !== 'Secret') return;
    for (const value of Object.values<string>(stringData)) this.secrets.add(value);
    for (const value of Object.values<string>(data)) this.secrets.add(Buffer.from(value, 'base64').toString());
  }

  /** Checks one version of one resource. */
  checkStatus(resource): void {
    this.fail('misleading status', statusFaults(resource));
    this.checkForLeaks(`the status of ${titleOf(resource)}`, JSON.stringify(resource.status ?? {}));
    const ready = resource.status?.conditions?.find(({ type }) => type === 'Ready');
    if (ready?.reason === 'InternalError') this.fail('internal error', [`${titleOf(resource)}: ${ready.message}`]);
  }

  checkForLeaks(where: string, text: string): void {
    const found = leaks(text, this.secrets).map((value) => `${value.slice(0, 40)} is in ${where}`);
    this.fail('secret leaked', found);
  }
}
