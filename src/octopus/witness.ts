/**
 * Notes all that a pass is told. A pass follows from that alone, so while the same questions get the same answers, another
 * would end as this one did. To ask them again reads as much from Octopus, and computes far less.
 */
import { hash } from 'node:crypto';
import type { Doc } from './document.js';

/** A name, and the arguments with which to ask again. Plain JSON. */
export type Question = [name: string, ...args: unknown[]];

/** The questions in order, each after the digest of its answer, as JSON. */
export type Testimony = string;

export class Witness {
  readonly #answers = new Map<string, { answer: unknown; digest: string }>();
  #isSpoilt = false;
  /** Documents that were just read to compare by. */
  readonly peeked = new Map<string, Doc>();

  /** @param earlier One that has just found a changed answer. Its reads need not be made twice. */
  constructor(private readonly earlier?: Witness) {}

  /** @param answer Plain JSON. It is read at once, unless this very value has been noted for this question. */
  note(question: Question, answer: unknown): void {
    if (this.#isSpoilt) return;
    const key = JSON.stringify(question);
    const known = this.#answers.get(key);
    if (known && known.answer === answer) return;
    const digest = hash('sha256', JSON.stringify(answer ?? null), 'base64url').slice(0, 12);
    if (known && known.digest !== digest) this.spoil();
    this.#answers.set(key, { answer, digest });
  }

  /** The pass has written, has failed, or has learnt something that cannot be asked again. */
  spoil(): void {
    this.#isSpoilt = true;
  }

  /** Gives each of the earlier witness's documents once. */
  takePeeked(key: string): Doc | undefined {
    const doc = this.earlier?.peeked.get(key);
    this.earlier?.peeked.delete(key);
    return doc;
  }

  /** Undefined if it is spoilt. */
  testify(): Testimony | undefined {
    if (this.#isSpoilt) return undefined;
    return ['[', [...this.#answers].map(([key, { digest }]) => `"${digest}",${key}`).join(), ']'].join('');
  }

  /**
   * Whether every answer is as it was. It stops at the first that is not.
   * @param ask Must ask in such a way that this witness notes the answer.
   */
  async confirms(testimony: Testimony, ask: (question: Question) => unknown): Promise<boolean> {
    const parts = JSON.parse(testimony) as unknown[];
    for (let index = 0; index < parts.length; index += 2) {
      const question = parts[index + 1] as Question;
      const key = JSON.stringify(question);
      if (!this.#answers.has(key)) await ask(question);
      if (this.#isSpoilt || this.#answers.get(key)?.digest !== parts[index]) return false;
    }
    return true;
  }
}
