/** Gives undefined for malformed JSON. The parser's own error quotes the text, which may be part of a Secret. */
export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
