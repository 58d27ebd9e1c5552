/** Reading the text of a cell or a parameter as another type. Undefined means that it is not of that type. */

const TRUTH = new Map([
  ...['true', 'yes', 'y', 'on', '1'].map((word) => [word, true] as const),
  ...['false', 'no', 'n', 'off', '0'].map((word) => [word, false] as const),
]);

export const toBoolean = (text: string) => TRUTH.get(text.trim().toLowerCase());

/** Exports write 4 as `4.0` or `4.00E+00`. `4.000` is not taken, since in many countries it is four thousand. */
export function toInteger(text: string): number | undefined {
  const isNumber = /^-?\d+(\.0{1,2}|(\.\d+)?e[+-]?\d+)?$/i.test(text.trim());
  // -0 would be stored as 0, and so never compare equal.
  return isNumber && Number.isSafeInteger(Number(text)) ? Number(text) || 0 : undefined;
}

export const toList = (text: string) =>
  text
    .split(/[,;\n]/)
    .map((item) => item.trim())
    .filter(Boolean);

export const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);
