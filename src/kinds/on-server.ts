import { LRUCache } from 'lru-cache';
import type { Need } from '../octopus/permissions/needs.js';
import { kindTooNew } from '../versions/index.js';
import { adaptersOf, knownTo, neededForKinds } from './permissions.js';
import { kinds } from './registry.js';

const byVersion = new LRUCache<string, Need[]>({
  max: 16,
  memoMethod(version) {
    const held = kinds.filter((kind) => adaptersOf(kind).some(({ since }) => !kindTooNew(since, version)));
    return knownTo(version, neededForKinds(held.map(({ definition }) => definition.kind)));
  },
});

/** What every kind needs that a server of this version can hold. It may not know the permissions of the others. */
export const neededOnServer = (version: string): Need[] => byVersion.memo(version);
