/** An item's place in a `Fifo`. */
export interface Link<T> {
  readonly item: T;
  previous?: Link<T>;
  next?: Link<T>;
}

/**
 * A first-in, first-out list that can also drop an item from the middle, all in constant time. A `Set` will not do:
 * finding its first item walks over those deleted before.
 */
export class Fifo<T> {
  #first?: Link<T>;
  #last?: Link<T>;

  get first(): T | undefined {
    return this.#first?.item;
  }

  push(item: T): Link<T> {
    const link: Link<T> = { item, previous: this.#last };
    if (this.#last) this.#last.next = link;
    else this.#first = link;
    this.#last = link;
    return link;
  }

  remove({ previous, next }: Link<T>): void {
    if (previous) previous.next = next;
    else this.#first = next;
    if (next) next.previous = previous;
    else this.#last = previous;
  }
}
