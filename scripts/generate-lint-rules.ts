/** Renders the page of lint's rules. */
import { RULES } from '../src/analysis/lint/rules.js';

export function lintRulesPage(): string {
  const rules = Object.entries(RULES);
  return [
    '<!-- Generated from src/analysis/lint/rules.ts by `make generate`. -->',
    '# The rules of lint',
    '',
    'An error is only what is certain. Where the files leave doubt, it is a warning or is not reported.',
    '[Before the merge](../guides/lint.md) says how to run `lint`, and how to turn a rule off.',
    '',
    '| Rule | At most | It is reported when |',
    '| --- | --- | --- |',
    ...rules.map(([name, { level, summary }]) => `| [\`${name}\`](#${name}) | ${level} | ${summary} |`),
    ...rules.flatMap(([name, { summary, details }]) => ['', `## ${name}`, '', `${summary}. ${details}`]),
    '',
  ].join('\n');
}
