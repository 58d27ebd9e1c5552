/** Cloning an object in Octopus copies its description, and so its marker. */
import type { Entry } from '../names/directory.js';

/**
 * Of the objects that have one marker, the one that it stands for: the only one, or the one with the declared name.
 * @param refusal Makes the error for when that cannot be told.
 */
export function originalAmong(marked: Entry[], name: string | undefined, refusal: (message: string) => Error) {
  if (marked.length <= 1) return marked[0];
  const named = marked.filter(({ Name }) => Name.toLowerCase() === name?.toLowerCase());
  const [original, ...others] = named.length > 1 ? named.filter(({ Name }) => Name === name) : named;
  if (original && others.length === 0) return original;
  const which = marked.slice(0, 2).map(({ Name, Id }) => `"${Name}" (${Id})`);
  throw refusal(
    `${which.join(' and ')} have the same marker, so one may be somebody's copy. Remove the last line of the copy's description in Octopus`,
  );
}
