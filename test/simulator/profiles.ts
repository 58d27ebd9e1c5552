/** The releases of Octopus that the simulator can play. What each has is said where it is modelled: see core/since.ts. */
import type { Quirks } from './quirks.js';

/** The report of `octopus-operator doctor --probe` is one too. */
export interface Profile {
  version: string;
  /** Where it is known to behave otherwise than the default. */
  quirks?: Partial<Quirks>;
}

const OF_LATER_SERVERS = { valueListsHaveTokens: true, targetTagsHaveSet: true };

export const PROFILES = {
  '2024.4': { version: '2024.4.7132' },
  '2025.2': { version: '2025.2.11370' },
  '2026.1': { version: '2026.1.9674' },
  '2026.3': { version: '2026.3.1', quirks: OF_LATER_SERVERS },
  '2026.4': { version: '2026.4.1', quirks: OF_LATER_SERVERS },
} satisfies Record<string, Profile>;

export type ProfileName = keyof typeof PROFILES;

export function profileOf(profile: ProfileName | Profile = '2026.1'): Profile {
  if (typeof profile !== 'string') return { ...PROFILES['2026.1'], ...profile };
  if (Object.hasOwn(PROFILES, profile)) return PROFILES[profile];
  throw new Error(`There is no profile named '${profile}'. Choose one of ${Object.keys(PROFILES).join(', ')}.`);
}
