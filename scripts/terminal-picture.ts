/** Draws a command and its coloured output as an SVG. */
const [COLUMNS, CHARACTER, LINE, MARGIN] = [132, 7.8, 19, 16];
const PLAIN = '#e6edf3';
const COLOURS = { 2: '#8b949e', 31: '#ff7b72', 32: '#56d364', 33: '#e3b341', 36: '#56d4dd' };

const escaped = (text: string) => text.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);

/** A line that is too long is cut, as in a narrow pane. */
function spansOf(line: string): string {
  let [fill, isBold, room] = [PLAIN, false, COLUMNS];
  const spans = `0m${line}`.split('\x1b[').map((part) => {
    const [, code, whole] = /^(\d+)m(.*)$/.exec(part)!;
    if (code === '1') isBold = true;
    else if (code === '22') [fill, isBold] = [fill === COLOURS[2] ? PLAIN : fill, false];
    else fill = COLOURS[code] ?? PLAIN;
    const text = whole.length > room && room > 0 ? `${whole.slice(0, room - 1)}…` : whole.slice(0, room);
    room -= text.length;
    return text && `<tspan fill="${fill}"${isBold ? ' font-weight="bold"' : ''}>${escaped(text)}</tspan>`;
  });
  return spans.join('');
}

export function terminalPicture(command: string, output: string): string {
  const lines = [`\x1b[2m$\x1b[22m ${command}`, ...output.trimEnd().split('\n')];
  const [width, height] = [Math.ceil(COLUMNS * CHARACTER) + 2 * MARGIN, lines.length * LINE + 2 * MARGIN];
  const texts = lines.map(
    (line, index) =>
      `<text x="${MARGIN}" y="${MARGIN + 14 + index * LINE}" xml:space="preserve">${spansOf(line)}</text>`,
  );
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${height}" width="${width}" font-family="ui-monospace, Menlo, Consolas, 'DejaVu Sans Mono', monospace" font-size="13">
<rect width="100%" height="100%" rx="8" fill="#0d1117"/>
${texts.join('\n')}
</svg>
`;
}
