/** Templates that Octopus cannot read. */
import { nearest } from '../../text/words.js';
import { templateOf } from '../language/evaluate.js';
import { filterNamed, FILTER_NAMES } from '../language/filters.js';
import { mentionsIn, type Mention } from '../language/mentions.js';
import { holdsTemplate, spell } from '../language/syntax.js';
import type { Text } from '../resource.js';
import { didYouMean, finding, type Finding } from './finding.js';

/** Languages and tools in which `#{` has a meaning of its own, and calls that look for it. */
const OTHER_USERS = /\b(?:ruby|rake|rails|bundle|gem|erb|irb|coffee|elixir|mix|chef|vagrant|fastlane|tmux|puts)\b/i;
const LOOKS_FOR_IT = /^\s*(?:#(?!\{)|\/\/)|\b(?:sed|awk|grep|replace|match|regex)\b/i;

/** Whether a `#{` may be meant as plain text: in a comment, in Ruby, or as another tool's token. */
export function mayBePlain({ text }: Text, offset: number): boolean {
  const before = text.slice(Math.max(0, offset - 300), offset);
  const line = before.slice(before.lastIndexOf('\n') + 1);
  return LOOKS_FOR_IT.test(line) || /^[^}]*\}#(?!\{)/.test(text.slice(offset, offset + 200)) || OTHER_USERS.test(text);
}

/** An opening without its end is read as the name of a variable, and so is an `else` outside a block. */
export function strayKeyword({ parts }: Mention): string | undefined {
  return /^(?:(if|unless|elseif|calc)\s|(else|endif|end|endeach)$)/i
    .exec(spell(parts))
    ?.slice(1)
    .find(Boolean)
    ?.toLowerCase();
}

function describeStray(keyword: string): string {
  if (keyword === 'calc') return 'This is not a calculation. Use numbers, names, brackets and + - * /.';
  if (keyword === 'if' || keyword === 'unless') return `#{${keyword}} is never closed. Add #{/${keyword}}.`;
  return keyword.startsWith('end')
    ? `#{${keyword}} closes nothing. A block ends with #{/if}, #{/unless} or #{/each}.`
    : `#{${keyword}} is outside an #{if} ... #{/if}.`;
}

/** @param isKnown Whether a key is that of a variable, which shows that the text is meant for Octopus. */
export function* checkSyntax(text: Text, isKnown: (key: string) => boolean): Generator<Finding> {
  if (!holdsTemplate(text.text)) return;
  const { fault } = templateOf(text);
  const { names, filters } = mentionsIn(text);
  const stray = names.find((name) => strayKeyword(name) && !isKnown(name.key));
  if (stray && !mayBePlain(text, stray.start)) {
    yield finding('template-syntax', text, describeStray(strayKeyword(stray)!), { offset: stray.start });
  } else if (fault) {
    const openings = [...text.text.matchAll(/(?<!#)#\{\s*(\/?[\w.:-]+)/g)].map(([, word]) => word!.toLowerCase());
    const isMeant = openings.some((word) => /^\/?(if|unless|each|else)$/.test(word) || isKnown(word));
    const message = `${fault.message.replace(/^[a-z]/, (first) => first.toUpperCase())}.`;
    const effect = fault.isLimit ? '' : ' Octopus fills in nothing in this text.';
    if (isMeant || !mayBePlain(text, fault.offset))
      yield finding('template-syntax', text, message + effect, {
        offset: fault.offset,
        isCertain: isMeant && !fault.isLimit,
      });
  }
  for (const { name, start } of filters) {
    if (filterNamed(name) || mayBePlain(text, start)) continue;
    const message = `There is no filter "${name}".${didYouMean(nearest(name, FILTER_NAMES))}`;
    yield finding('unknown-filter', text, message, { offset: start });
  }
}
