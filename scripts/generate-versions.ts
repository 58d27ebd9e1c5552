/** Renders the page of what needs which version of Octopus, from what the adapters declare. */
import { kinds } from '../src/kinds/registry.js';
import { isAtLeast, OLDEST_SUPPORTED_VERSION } from '../src/octopus/index.js';
import { needsOf, type Need } from '../src/versions/index.js';

function describe({ path, value, when = {}, before }: Need): string {
  if (!path) return 'The whole kind';
  const field = `\`${path.replace('steps[].actions[].', 'steps[].')}${value ? `: ${value}` : ''}\``;
  const types = Object.entries(when).map(([key, values]) => ` with \`${key}\` ${values.join('/')}`);
  return `${field}${before === undefined ? '' : ` other than \`${String(before)}\``}${types.join('')}`;
}

export function versionsPage(): string {
  const rows = kinds.flatMap((kind) => {
    const needs = (kind.forms ?? [{}])
      .flatMap((spec) => needsOf(kind.adapter(spec).since))
      .filter(({ version }) => !isAtLeast(OLDEST_SUPPORTED_VERSION, version));
    const versions = [...new Set(needs.map(({ version }) => version))].sort((a, b) => (isAtLeast(a, b) ? 1 : -1));
    return versions.map((version) => {
      const fields = new Set(needs.filter((need) => need.version === version).map(describe));
      return `| ${kind.definition.kind} | ${version} | ${[...fields].join(', ')} |`;
    });
  });
  return [
    '<!-- Generated from src/kinds by `make generate`. -->',
    '# What needs which Octopus',
    '',
    `All else works from Octopus ${OLDEST_SUPPORTED_VERSION}. A field of a step is also that of a child step.`,
    '[Versions of Octopus](../versions.md) says what happens on an older server, and how sure these numbers are.',
    '',
    '| Kind | Needs | For |',
    '| --- | --- | --- |',
    ...rows,
    '',
  ].join('\n');
}
