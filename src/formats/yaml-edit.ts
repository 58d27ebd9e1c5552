export { keptLines } from './yaml/edit/lines.js';
export { withOrigins } from './yaml/edit/plan.js';
export { YamlSource, type SourceDocument } from './yaml/edit/source.js';
