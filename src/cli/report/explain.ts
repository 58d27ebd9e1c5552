import type { ExplainedVariable, Explanation, Filled, Rival } from '../../analysis/explain.js';
import { harmless, type Colors } from '../terminal.js';

const indented = (text: string) =>
  harmless(text.includes('\n') ? `|\n${text.trimEnd()}` : text).replaceAll('\n', '\n      ');

function filledAsText(name: string, { value, unknown, missing }: Filled, remarks: string[], colors: Colors): string[] {
  const shown = value ?? (unknown[0] ? `(${unknown[0].why})` : '(no value)');
  const holes = [
    ...unknown.map((each) => `${each.name} is ${each.why}`),
    ...missing.map((each) => `${each} has no value`),
  ];
  const below = [...(value === null ? [] : holes), ...remarks].map((remark) => colors.dim(`    ${indented(remark)}`));
  return [`  ${harmless(name)} = ${indented(shown)}`, ...below];
}

function remarksOn({ value, raw, from, beat, ties, overrides, inDoubt }: ExplainedVariable): string[] {
  const rival = (verb: string) => (each: Rival) =>
    `${verb} ${each.raw === null ? 'a secret' : JSON.stringify(each.raw)} from ${each.from}`;
  return [
    ...(raw !== null && raw !== value ? [`written as ${JSON.stringify(raw)}`] : []),
    ...(from && ties.length === 0 ? [`from ${from}`] : ties.map(rival('may be'))),
    ...beat.map(rival('beats')),
    ...overrides.map(rival('gives way to')),
    ...(inDoubt ? ['in doubt: it beats a value that is scoped in more ways'] : []),
  ];
}

export function explanationAsText(explanation: Explanation, colors: Colors): string {
  const { project, environment, steps, variables, properties = [], notes, step } = explanation;
  const given = (['runbook', 'channel', 'tenant', 'target'] as const).filter((key) => explanation[key]);
  const title = [`${project} in ${environment}`, ...given.map((key) => `${key} ${explanation[key]}`)].join(', ');
  const section = (head: string, lines: string[]) =>
    lines.length > 0 ? ['', colors.bold(harmless(head)), ...lines] : [];
  const stepLines = steps.map(({ name, runs, why }) =>
    runs
      ? `  ${colors.green('runs   ')} ${harmless(name)}`
      : `  ${colors.yellow(runs === null ? 'may run' : 'skipped')} ${harmless(`${name}: ${why}`)}`,
  );
  const variableLines = variables.flatMap((each) => filledAsText(each.name, each, remarksOn(each), colors));
  const propertyLines = properties.flatMap((each) => filledAsText(each.name, each, [], colors));
  const noteLines = notes.map((note) => `  ${harmless(note)}`);
  return [
    colors.bold(harmless(title)),
    ...section('Steps', stepLines),
    ...section(step ? `Variables in ${step}` : 'Variables', variableLines),
    ...section(`Properties of ${step}`, propertyLines),
    ...section('Notes', noteLines),
    '',
  ].join('\n');
}
