/**
 * Counts what an expansion makes while it is being made. A little input can stand for gigabytes, and all tenants share
 * the operator's memory, so a limit that is checked on the result comes too late.
 */
import { LIMITS } from '../api/meta.js';
import { SPLIT_SET, TemplateError, type Path } from './errors.js';

interface Limit {
  bytes: number;
  /** Each text, number, list and map is one. Small ones cost far more than their characters. */
  values: number;
  /** What grows, and what to do about it. */
  subject: string;
  advice: string;
}

const BUDGETS = {
  /** One process, runbook or variable set, or any one resource of a project set. */
  document: {
    bytes: 8_000_000,
    values: 30 * LIMITS.variables,
    subject: 'once expanded, it',
    advice: 'Put what it repeats in one variable or script module',
  },
  /** All the resources of a project set. The operator holds them as wanted and as cached, within the chart's memory. */
  set: {
    bytes: 16_000_000,
    values: 1_000_000,
    subject: 'the set',
    advice: SPLIT_SET,
  },
  /** All the rows of a project set, with the names of their columns. */
  rows: {
    bytes: 16_000_000,
    values: 250_000,
    subject: 'the list of rows',
    advice: 'Leave out the columns that are not used',
  },
} satisfies Record<string, Limit>;

/** One character beyond Latin-1 makes the whole text take two bytes for each. */
export const sizeOf = (text: string) => text.length * (/[\u0100-\uffff]/.test(text) ? 2 : 1);

export class Budget {
  readonly #limit: Limit;
  #bytes = 0;
  #values = 0;

  /** @param whole A budget that this one is a part of. */
  constructor(
    of: keyof typeof BUDGETS,
    private readonly whole?: Budget,
  ) {
    this.#limit = BUDGETS[of];
  }

  /** @throws TemplateError once the limit is passed. */
  spend(bytes: number, values: number, path: Path): void {
    const limit = this.#limit;
    const refuse = (size: string) =>
      new TemplateError(path, `${limit.subject} would hold over ${size}. ${limit.advice}`);
    if ((this.#bytes += bytes) > limit.bytes) throw refuse(`${limit.bytes / 1e6} MB`);
    if ((this.#values += values) > limit.values) throw refuse(`${limit.values.toLocaleString('en-US')} values`);
    this.whole?.spend(bytes, values, path);
  }

  /** Spends the size of a value. A part that it holds twice counts twice, as it will once it is sent. */
  count(value: unknown, path: Path): void {
    this.spend(typeof value === 'string' ? sizeOf(value) : 0, 1, path);
    if (Array.isArray(value)) for (const item of value) this.count(item, path);
    else if (typeof value === 'object' && value !== null) {
      for (const [key, member] of Object.entries(value)) {
        this.spend(sizeOf(key), 0, path);
        this.count(member, path);
      }
    }
  }
}
