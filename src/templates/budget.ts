/**
 * Counts what an expansion makes while it is being made. A little input can stand for gigabytes, and all tenants share
 * the operator's memory, so a limit that is checked on the result comes too late.
 */
import { LIMITS } from '../api/meta.js';
import { TemplateError, type Path } from './errors.js';

interface Limit {
  characters: number;
  /** Each text, number, list and map is one. Small ones cost far more than their characters. */
  values: number;
  /** What grows, and what to do about it. */
  subject: string;
  advice: string;
}

const BUDGETS = {
  /** One process, runbook or variable set, or any one resource of a project set. */
  document: {
    characters: 8_000_000,
    values: 30 * LIMITS.variables,
    subject: 'once expanded, it',
    advice: 'Split it, or put what it repeats in a variable or a script module',
  },
  /** All the resources of a project set. */
  set: {
    characters: 64_000_000,
    values: 2_000_000,
    subject: 'the set',
    advice: 'Split the set, or move steps into a step group',
  },
  /** All the rows of a project set, with the names of their columns. */
  rows: {
    characters: 32_000_000,
    values: 1_000_000,
    subject: 'the list of rows',
    advice: 'Leave out the columns that are not used, or split the set',
  },
} satisfies Record<string, Limit>;

export class Budget {
  readonly #limit: Limit;
  #characters = 0;
  #values = 0;

  /** @param whole A budget that this one is a part of. */
  constructor(
    of: keyof typeof BUDGETS,
    private readonly whole?: Budget,
  ) {
    this.#limit = BUDGETS[of];
  }

  /** @throws TemplateError once the limit is passed. */
  spend(characters: number, values: number, path: Path): void {
    const limit = this.#limit;
    const over =
      (this.#characters += characters) > limit.characters
        ? 'characters'
        : (this.#values += values) > limit.values && 'values';
    if (over) {
      const size = `${limit[over].toLocaleString('en-US')} ${over}`;
      throw new TemplateError(path, `${limit.subject} would hold over ${size}. ${limit.advice}`);
    }
    this.whole?.spend(characters, values, path);
  }

  /** Spends the size of a value. A part that it holds twice counts twice, as it will once it is sent. */
  count(value: unknown, path: Path): void {
    this.spend(typeof value === 'string' ? value.length : 0, 1, path);
    if (Array.isArray(value)) for (const item of value) this.count(item, path);
    else if (typeof value === 'object' && value !== null) {
      for (const [key, member] of Object.entries(value)) {
        this.spend(key.length, 0, path);
        this.count(member, path);
      }
    }
  }
}
