/** What pull writes into an unedited export is no edit either, so a later export may still replace it. */
import { dirname, relative, resolve, sep } from 'node:path';
import { manifestsOf, placeOf, titleOf } from '../export/manifest-file.js';
import { textValue, Written } from '../export/written.js';
import type { Draft } from './workspace.js';

/** Each place of a file, with its value before and after. */
function changesIn(path: string, { original, bytes, isPlain }: Draft): Parameters<Written['follows']>[] {
  if (!original) return [];
  if (isPlain) return [[path, textValue(original), textValue(bytes)]];
  const after = new Map(manifestsOf(bytes).map((manifest) => [titleOf(manifest), manifest]));
  return manifestsOf(original).map((old) => [placeOf(path, old), old, after.get(titleOf(old)) ?? old]);
}

const foldersAbove = (path: string): string[] =>
  dirname(path) === path ? [] : [dirname(path), ...foldersAbove(dirname(path))];

/** The files of digests that change with these drafts. The export's folder may lie above the one that is pulled. */
export async function digestsAfter(changed: Draft[]): Promise<[path: string, text: string][]> {
  const byFolder = new Map<string, Written>();
  const touched = new Set<Written>();
  for (const draft of changed) {
    for (const folder of foldersAbove(resolve(draft.name))) {
      const written = byFolder.get(folder) ?? (await Written.in(folder));
      byFolder.set(folder, written);
      if (written.isEmpty) continue;
      const path = relative(folder, draft.name).split(sep).join('/');
      for (const change of changesIn(path, draft)) if (written.follows(...change)) touched.add(written);
    }
  }
  return [...touched].map(({ file }) => file);
}
