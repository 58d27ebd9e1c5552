/** New values in the author's words: what still means the same stays as it was written. */
import { byText } from '../../engine/index.js';
import { asText, asTexts } from '../../octopus/index.js';
import { mayHoldReference, replaceIds, replaceReferences } from '../../references/index.js';
import { looseName } from './pairing.js';
import type { Views } from './views.js';

/** Gives the id that a reference stands for, or the reference itself while there is none. */
export type Resolve = (reference: string) => Promise<string>;

/** An export leaves the ids in a script alone. Here, one that the author gave by a reference gets that again. */
async function withReferences(text: string, declared: string, resolve: Resolve): Promise<string> {
  const spellings = new Map<string, string>();
  await replaceReferences(declared, async (_, source) => (spellings.set(await resolve(source), source), source));
  let result = '';
  // The references that are there already, and the text between them.
  for (const [index, part] of text.split(/(\$?\$\(octopus\.(?:[^()\n]|\([^()\n]*\))*\))/).entries()) {
    if (index % 2 === 0) result += await replaceIds(part, (id) => spellings.get(id) ?? id);
    else result += (part.startsWith('$$') ? undefined : spellings.get(await resolve(part))) ?? part;
  }
  return result;
}

export async function respelt(declared: string, views: Views, resolve: Resolve): Promise<string> {
  const [want, have, exported] = [asText(views.want), asText(views.have), asText(views.terse ?? views.full)];
  const text = mayHoldReference(declared) ? await withReferences(exported, declared, resolve) : exported;
  const [written, meant, held] = [declared.split('\n'), want.split('\n'), have.split('\n')];
  // A reference holds no line break, so the lines of a text and of what it means go side by side.
  const unchanged = new Map(
    written.length === meant.length && want !== have ? meant.map((line, at) => [line, written[at]]) : [],
  );
  const lines = text.split('\n').map((line, at) => unchanged.get(held[at]!) ?? line);
  // Octopus drops the line break at the end of a description.
  const dropped = want !== '' && declared.trimEnd() === want ? declared.slice(want.length) : '';
  return lines.join('\n') + (have === '' ? '' : dropped);
}

const isSorted = (names: string[]) => names.every((name, index) => index === 0 || byText(names[index - 1]!, name) <= 0);

/** A list of names. Views sort those that are sets, and of these the declared order stays. */
export function respeltNames(declared: string[], views: Views, isStale: (name: string) => boolean): string[] {
  const [want, have, full] = [asTexts(views.want), asTexts(views.have), asTexts(views.full)];
  const meaningOf = (name: string) =>
    want.includes(name) ? name : want.find((each) => looseName(each) === looseName(name));
  const meanings = declared.map(meaningOf);
  // Which of these is which cannot be told, so they stay or go together.
  const unclear = declared.filter((name, index) => meanings[index] === undefined && !isStale(name));
  const unnamed = want.filter((name) => !meanings.includes(name));
  const keepsUnclear = unclear.length === unnamed.length && unnamed.every((name) => have.includes(name));
  if (!isSorted(want) || !isSorted(have)) return have.map((name, at) => declared[meanings.indexOf(name)] ?? full[at]!);

  const added = full.filter((_, at) => !meanings.includes(have[at]) && !(keepsUnclear && unnamed.includes(have[at]!)));
  // A name that comes takes the place of one that goes, as after a rename.
  const kept = declared.flatMap((name, index) => {
    const stays = unclear.includes(name) ? keepsUnclear : have.some((each) => each === meanings[index]);
    return stays ? [name] : added.splice(0, 1);
  });
  return [...kept, ...added];
}

const INSTANT = /^\d{4}-\d\d-\d\dT\d\d:\d\d(?::[\d.]+)?(Z|([+-])(\d\d):(\d\d))$/;

/** Views show a time in UTC. The offset that the author chose also says on which day a recurring freeze falls, so it stays. */
export function inOffsetOf(declared: string, pulled: string, meant: unknown): string {
  const [, offset, sign, hours, minutes] = INSTANT.exec(declared) ?? [];
  // In a field of plain text, the view has the text as it was written.
  if (meant === declared || !sign || !INSTANT.test(pulled)) return pulled;
  const shift = Number(`${sign}1`) * (Number(hours) * 60 + Number(minutes)) * 60_000;
  return new Date(Date.parse(pulled) + shift).toISOString().replace(/(\.000)?Z$/, offset!);
}
