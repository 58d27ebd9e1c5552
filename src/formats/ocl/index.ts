export { NEED_IDS } from './export/context.js';
export { exportOcl, OCL_KINDS, oclProjectOf } from './export/index.js';
export { importOcl, stepsFromOcl, variablesFromOcl } from './import/index.js';
export { parseOcl, type OclFile } from './parse.js';
export * from './syntax.js';
export type { Collection as OclCollection } from './vocabulary.js';
export { writeOcl } from './write.js';
