import type { Context } from '../../engine/index.js';

const sizes = new WeakMap<object, number>();

/** Tells the caller of a document that is about to be copied. Many steps and heirs share one, so it is measured once. */
export function reserve(doc: object, source: string, { sources, field }: Context, hasOwnLimit = false): void {
  if (!sources.direct.reserve) return;
  if (!sizes.has(doc)) sizes.set(doc, JSON.stringify(doc).length);
  sources.direct.reserve({ where: field.where, source, bytes: sizes.get(doc)!, hasOwnLimit });
}
