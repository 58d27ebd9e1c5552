/** The findings of `lint`, for people and for machines. */
import { isAbsolute } from 'node:path';
import { pathToFileURL } from 'node:url';
import manifest from '../../../package.json' with { type: 'json' };
import { RULES } from '../../analysis/lint/rules.js';
import { describeLocation } from '../../formats/errors.js';
import type { Finding } from '../../workflows/analysis/lint.js';
import { oneLine, type Colors } from '../terminal.js';

const withField = ({ line, field, message }: Finding) =>
  line === undefined && field ? `${field}: ${message}` : message;

export function findingAsText(finding: Finding, { red, yellow, cyan, dim, green }: Colors): string {
  const { level, rule, line, column, source } = finding;
  const paint = { error: red, warning: yellow, note: cyan }[level];
  const parts = [oneLine(describeLocation(finding)), paint(level), oneLine(withField(finding))];
  const head = `${parts.filter(Boolean).join(': ')} ${dim(`[${rule}]`)}\n`;
  if (source === undefined) return head;
  const gutter = dim(`${' '.repeat(String(line).length)} |`);
  const caret = column ? ` ${oneLine(source.slice(0, column - 1)).replace(/[^\t]/g, ' ')}${green('^')}` : '';
  return `${head}${gutter}\n${dim(`${line} |`)} ${oneLine(source)}\n${gutter}${caret}\n`;
}

function asAnnotation(finding: Finding): string {
  const { level, rule, file, line, column } = finding;
  const escaped = (text: string, special: RegExp) => oneLine(text).replace(special, encodeURIComponent);
  const properties = Object.entries({ file, line, col: column, title: rule }).flatMap(([name, value]) =>
    value === undefined ? [] : `${name}=${escaped(String(value), /[%:,]/g)}`,
  );
  return `::${level === 'note' ? 'notice' : level} ${properties.join(',')}::${escaped(withField(finding), /%/g)}\n`;
}

const uriOf = (file: string) =>
  isAbsolute(file) ? pathToFileURL(file).href : file.split(/[\\/]/).map(encodeURIComponent).join('/');

function asSarif(findings: Finding[]) {
  const rules = Object.entries(RULES).map(([id, { level, summary, details }]) => ({
    ...{ id, shortDescription: { text: summary }, fullDescription: { text: details } },
    defaultConfiguration: { level },
  }));
  const results = findings.map((finding) => {
    const { rule, level, file, line, column } = finding;
    const region = line === undefined ? undefined : { startLine: line, startColumn: column };
    const locations = file ? [{ physicalLocation: { artifactLocation: { uri: uriOf(file) }, region } }] : [];
    return { ruleId: rule, level, message: { text: withField(finding) }, locations };
  });
  const driver = { name: manifest.name, version: manifest.version, rules };
  return {
    $schema: 'https://json.schemastore.org/sarif-2.1.0.json',
    version: '2.1.0',
    runs: [{ tool: { driver }, results }],
  };
}

export function findingsAs(format: string, findings: Finding[], colors: Colors): string {
  if (format === 'text') return findings.map((finding) => findingAsText(finding, colors)).join('');
  if (format === 'github') return findings.map(asAnnotation).join('');
  const result =
    format === 'sarif' ? asSarif(findings) : { findings: findings.map(({ source, ...finding }) => finding) };
  return `${JSON.stringify(result, undefined, 2)}\n`;
}
