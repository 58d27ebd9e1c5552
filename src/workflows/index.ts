/** The work of the commands, without the terminal. */
export { exportManifests, type Export, type ExportOptions } from './export/export.js';
export { describeDiagnostic, InvalidManifests, type Diagnostic } from '../manifests/diagnostics.js';
export { loadManifests, manifestsFrom, type LoadOptions } from '../manifests/load.js';
export { renderManifests } from '../manifests/render.js';
export type { ManifestSet } from '../manifests/set.js';
export { exportOclFolder, importOclFolder } from './ocl/folders.js';
export type { ServerAccess } from './server.js';
export { applyManifests } from './sync/apply.js';
export { diffManifests } from './sync/diff.js';
export { releaseManifests } from './sync/release.js';
export { hasDifferences, hasFailures, type Report, type ResourceResult } from './sync/result.js';
export type { SyncOptions } from './sync/session.js';
