import { CST, Lexer } from 'yaml';

/** The text of each document, with the comments around it. Nothing inside a document can begin a line with `---`. */
export function splitDocuments(text: string): string[] {
  const pieces = text.replace(/\r\n?/g, '\n').split(/(?<=^|\n)(?:--- *(?:\n|$)|(?=---[ \t]))/);
  return pieces.filter((piece) => piece.trim()).map((piece) => (piece.endsWith('\n') ? piece : `${piece}\n`));
}

export const joinDocuments = (texts: string[]) =>
  texts.map((text, index) => (index === 0 || /^---[ \t]/.test(text) ? text : `---\n${text}`)).join('');

export function hasComments(text: string): boolean {
  const tokens = text.includes('#') ? [...new Lexer().lex(text)] : [];
  return tokens.some((token, index) => token.startsWith('#') && tokens[index - 1] !== CST.SCALAR);
}
