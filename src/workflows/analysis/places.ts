/** How reports point at a place. */
import type { Resource } from '../../analysis/resource.js';
import type { Location } from '../../formats/errors.js';

/** A location names where a text starts. This finds a spot within it, however the file quotes and folds the text. */
export function pinpoint(
  start: Location,
  { text, offset }: { text: string; offset: number },
  lines: string[],
): Location {
  const opening = /#\{\s*$/.exec(text.slice(Math.max(0, offset - 4), offset))?.[0] ?? '';
  const needle = opening + /^[^\n"'\\]{0,30}/.exec(text.slice(offset))![0].replace(/(?<=\S)\s.*/, '');
  if (start.line === undefined || needle.trim() === '') return start;
  let earlier = text.slice(0, offset - opening.length + needle.length - 1).split(needle).length - 1;
  let left = text.length * 3 + 200;
  for (let line = start.line; line <= lines.length && left > 0; left -= lines[line++ - 1]!.trim().length + 1) {
    let at = line === start.line ? (start.column ?? 1) - 1 : 0;
    for (; (at = lines[line - 1]!.indexOf(needle, at)) >= 0; at += needle.length)
      if (earlier-- === 0) return { ...start, line, column: at + opening.length + 1 };
  }
  return start;
}

export const titleOf = ({ manifest, namespace, gap }: Resource) =>
  [manifest.kind, ...(gap || /^(default)?$/.test(namespace) ? [] : [namespace]), manifest.metadata.name].join('/');

export const byPlace = (a: Location, b: Location) =>
  Number((a.file ?? '') > (b.file ?? '')) - Number((a.file ?? '') < (b.file ?? '')) ||
  (a.line ?? 0) - (b.line ?? 0) ||
  (a.column ?? 0) - (b.column ?? 0);
