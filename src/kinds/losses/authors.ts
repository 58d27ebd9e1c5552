/** Who made what a resource left behind. It has no marker and no status any more, so only the audit log can tell. */
import type { Gate } from '../../engine/index.js';
import { historyOf, isByOperator } from '../../octopus/index.js';

export class Authors {
  #history?: ReturnType<typeof historyOf>;

  /** @param id That of one document. Its log is read once, and only if it is asked about. */
  constructor(
    private readonly id: string,
    private readonly gate: Gate,
  ) {}

  #read() {
    return (this.#history ??= historyOf(this.gate.context.space, [this.id]));
  }

  /** Whether any installation did. Undefined if the log does not tell. */
  async weSavedLast(): Promise<boolean | undefined> {
    const { savedLastBy } = await this.#read();
    return savedLastBy && savedLastBy !== 'others';
  }

  /**
   * Whether we added an entry, and nobody else has saved the document since. Undefined if the log does not tell.
   * @param marks Its id and keys. They are looked for as text, since the log may hold a document in another shape.
   */
  async weAdded(...marks: string[]): Promise<boolean | undefined> {
    for (const save of (await this.#read()).events) {
      if (!isByOperator(save)) return false;
      if (save.category === 'Created') return true;
      const before = save.subject && JSON.stringify(save.subject.before);
      if (before && !marks.every((mark) => before.includes(JSON.stringify(mark)))) return true;
    }
    return undefined;
  }
}
