/** `diff --variant A --against B`. */
import { counted } from '../../text/words.js';
import { compareVariants, type Compared } from '../../workflows/compare-variants.js';
import { linesOf } from '../report/lines.js';
import { block } from '../report/markdown.js';
import { paint } from '../report/text.js';
import { EXIT, oneLine, type Terminal } from '../terminal.js';
import { loadOptionsOf, showDiagnostics, tryLoadEvery, type FileFlags } from './flags.js';

export async function diffVariants(
  terminal: Terminal,
  flags: FileFlags,
  against: string,
  format: string,
): Promise<number> {
  const { variant } = loadOptionsOf(terminal, flags);
  if (!variant) throw new Error('--against compares two variants. Name the other with --variant');
  const { sets, diagnostics } = await tryLoadEvery(terminal, flags, [variant, against]);
  showDiagnostics(terminal, diagnostics);
  if (!sets) return EXIT.error;

  const resources = compareVariants(sets[0]!.set, sets[1]!.set);
  const names = { variant: oneLine(variant), against: oneLine(against) };
  const title = ({ kind, namespace, name, only }: Compared) =>
    `${kind} ${namespace === 'default' ? '' : `${namespace}/`}${name} (${only ? `only in ${names[only]}` : `- ${names.against}, + ${names.variant}`})`;
  const colors = terminal.colors('stdout');
  const asText = (each: Compared) =>
    `${colors.bold(title(each))}\n${each.changes
      .flatMap(linesOf)
      .map((line) => paint(line, colors))
      .join('')}`;
  const asMarkdown = (each: Compared) =>
    `${block('diff', [title(each), ...each.changes.flatMap(linesOf).map(({ sign, text }) => `${sign === '~' ? '!' : sign} ${text}`)])}\n`;

  if (format === 'json') terminal.result(`${JSON.stringify({ variant, against, resources }, undefined, 2)}\n`);
  else terminal.result(resources.map(format === 'text' ? asText : asMarkdown).join('\n'));
  terminal.say(`${names.variant} and ${names.against} differ in ${counted(resources.length, 'resource')}`);
  return resources.length > 0 ? EXIT.notInSync : EXIT.ok;
}
