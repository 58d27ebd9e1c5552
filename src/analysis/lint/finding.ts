import { distance } from 'fastest-levenshtein';
import type { Place, Text } from '../resource.js';
import { RULES, type Level, type RuleName } from './rules.js';

export interface Finding {
  rule: RuleName;
  level: Level;
  place: Place;
  message: string;
  /** What it is about, one by one, where the message lists several things. */
  cases?: string[];
  /** Where in the text at that place. */
  within?: { text: string; offset: number };
}

export interface Details {
  /** False makes a warning of an error. */
  isCertain?: boolean;
  offset?: number;
}

export function finding(rule: RuleName, place: Place | Text, message: string, details: Details = {}): Finding {
  const { isCertain = true, offset } = details;
  const level = RULES[rule].level === 'error' && !isCertain ? 'warning' : RULES[rule].level;
  const within = 'text' in place && offset !== undefined ? { text: place.text, offset } : undefined;
  return { rule, level, place, message, within };
}

/** The candidate that differs from a word by a slip of the hand. Names that differ in a number are meant to. */
export function slipOf(word: string, candidates: Iterable<string>): string | undefined {
  const typed = word.toLowerCase();
  const digits = (text: string) => text.replace(/\D/g, '');
  const letters = (text: string) => [...text].sort().join('');
  let best: { candidate: string; slips: number } | undefined;
  for (const candidate of typed.length > 3 && typed.length < 200 ? candidates : []) {
    if (Math.abs(candidate.length - typed.length) > 2) continue;
    const other = candidate.toLowerCase();
    const slips = distance(typed, other);
    const isNear = slips <= 1 || (slips === 2 && (typed.length > 11 || letters(typed) === letters(other)));
    if (isNear && slips < (best?.slips ?? 3) && digits(typed) === digits(other)) best = { candidate, slips };
  }
  return best?.candidate;
}

export const didYouMean = (likely: string | undefined) => (likely === undefined ? '' : ` Did you mean "${likely}"?`);
