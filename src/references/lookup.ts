import type { Collection, Entry, Space } from '../octopus/index.js';

interface Among {
  where?: (entry: Entry) => boolean;
  noun?: string;
}

/** What references need of an adapter's context. The engine's `Context` explains each member. */
export interface Lookup {
  space: Space;
  project: Entry;
  names: {
    find(collection: Collection, name: string, among?: Among): Promise<Entry | undefined>;
    id(collection: Collection, name: string, among?: Among): Promise<string>;
    name(collection: Collection, id: string): Promise<string>;
    pendingName(id: string): string | undefined;
    dangling: Set<string>;
    seen: Map<string, { collection: Collection; entry: Entry }>;
  };
  field: { at<T>(segment: string, task: () => Promise<T>): Promise<T>; invalid(message: string): Error };
  wait: { unlessMissing<T>(task: () => Promise<T>): Promise<T | undefined> };
  report: { warn(message: string): void };
}

/** Runs a task at a field that `mapTexts` has labelled, so that messages name it. */
export function atLabel<T>({ field }: Pick<Lookup, 'field'>, label: string, task: () => Promise<T>): Promise<T> {
  const segments = label.match(/\[[^\]]*\]|[^.[]+/g) ?? [];
  return segments.reduceRight((inner, segment) => () => field.at(segment, inner), task)();
}
