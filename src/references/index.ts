export { collectionOfId, isNumbered, mayHoldId, replaceIds } from './ids.js';
export * from './syntax.js';
export { holdsText, mapTexts, textsIn } from './texts.js';
export { resolveSpec, resolveText } from './to-ids.js';
export { portable, withNames } from './to-names.js';
