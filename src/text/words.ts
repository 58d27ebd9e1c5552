import { distance } from 'fastest-levenshtein';

const LONGEST_WORD = 200;

/** The candidate that a slip of the hand most likely meant, if any is near enough. */
export function nearest(word: string, candidates: readonly string[]): string | undefined {
  if (word.length > LONGEST_WORD) return undefined;
  const typed = word.toLowerCase();
  const allowed = Math.max(typed.length > 3 ? 2 : 1, Math.floor(typed.length / 3));
  const [best] = candidates
    .map((candidate) => ({ candidate, slips: distance(typed, candidate.toLowerCase()) }))
    .filter(({ slips }) => slips <= allowed)
    .sort((a, b) => a.slips - b.slips);
  const abbreviated = (candidate: string) => typed.length > 2 && candidate.toLowerCase().includes(typed);
  return best?.candidate ?? candidates.find(abbreviated);
}

/** A sentence that offers the nearest candidate, or else lists them all. */
export function suggest(word: string, candidates: readonly string[], listIntro = 'Choose from'): string {
  const near = nearest(word, candidates);
  return near === undefined ? `${listIntro} ${listed(candidates, 40)}.` : `Did you mean "${near}"?`;
}

export function listed(items: readonly string[], most = 5): string {
  const more = items.length > most ? ` and ${items.length - most} more` : '';
  return items.slice(0, most).join(', ') + more;
}

export const plural = (noun: string) => `${noun.replace(/(?<![aeiou])y$/, 'ie')}s`;

export const counted = (count: number, noun: string) => `${count} ${count === 1 ? noun : plural(noun)}`;
