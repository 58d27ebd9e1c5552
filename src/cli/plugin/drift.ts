import type { DriftEntry } from '../../api/status.js';
import type { Managed } from '../../controller/managed/resource.js';
import { WHOLE_OBJECT } from '../../engine/diff.js';
import { textLines, type Line } from '../report/lines.js';
import { paint } from '../report/text.js';
import { EXIT, oneLine, type Colors, type Terminal } from '../terminal.js';
import { counted } from '../../text/words.js';
import { withEstate, type ClusterFlags } from './estate.js';
import { uncomparedAmong } from './uncompared.js';

/** From what is declared to what Octopus holds, so that it reads as the change that the person made. */
function linesOf({ path, desired, actual, corrected }: DriftEntry): Line[] {
  const fate = corrected ? ' (undone)' : '';
  if (path === WHOLE_OBJECT) return [{ sign: '-', text: `the whole object is not in Octopus${fate}` }];
  return [{ sign: '~', text: oneLine(path) + fate }, ...textLines(desired, actual)];
}

export function sectionOf({ status = {} }: Managed, title: string, colors: Colors): string {
  const { drift = [], driftedBy, driftedAt, url } = status;
  const author = driftedBy ? `changed by ${oneLine(driftedBy)} at ${driftedAt}` : 'the audit log names no author';
  const link = url ? `  ${colors.dim(oneLine(url))}\n` : '';
  const lines = drift.flatMap(linesOf).map((line) => paint(line, colors));
  return `${colors.bold(title)} (${author})\n${link}${lines.join('')}`;
}

function undeclaredOf({ status }: Managed, title: string, colors: Colors): string {
  const lines = (status?.undeclared ?? []).map((path) => paint({ sign: '+', text: oneLine(path) }, colors));
  return `${colors.bold(title)} (has parts that Git does not manage)\n${lines.join('')}`;
}

export function driftCommand(terminal: Terminal, flags: ClusterFlags, ...targets: string[]) {
  return withEstate(flags, targets, terminal.warn.bind(terminal), ({ families, titleOf }) => {
    const changed = families.flat().filter(({ status }) => status?.drift?.length);
    const standing = changed.filter(({ status }) => status?.drift?.some(({ corrected }) => !corrected));
    const colors = terminal.colors('stdout');
    const extended = families.flat().filter(({ status }) => status?.undeclared?.length);
    const sections = [
      ...changed.map((resource) => sectionOf(resource, titleOf(resource), colors)),
      ...extended.map((resource) => undeclaredOf(resource, titleOf(resource), colors)),
    ];
    const uncompared = uncomparedAmong(families.flat());
    const reasons = uncompared.map(({ resource, why }) => `  ${titleOf(resource)}: ${oneLine(why)}\n`);
    if (reasons.length > 0) sections.push(`${colors.bold('Not compared')}\n${reasons.join('')}`);
    terminal.result(sections.join('\n'));
    const parts = extended.length > 0 ? `, ${counted(extended.length, 'project')} with undeclared parts` : '';
    const counts = `${counted(standing.length, 'resource')} with drift, ${changed.length - standing.length} put back`;
    const unknown = uncompared.length > 0 ? `, ${uncompared.length} not compared` : '';
    const legend = changed.length + extended.length > 0 ? ' (- declared, + in Octopus)' : '';
    terminal.say(sections.length > 0 ? `${counts}${parts}${unknown}${legend}` : 'No drift has been found');
    const isInDoubt = uncompared.some(({ isByChoice }) => !isByChoice);
    return standing.length + extended.length > 0 || isInDoubt ? EXIT.notInSync : EXIT.ok;
  });
}
