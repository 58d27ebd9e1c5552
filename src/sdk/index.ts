/** Manifests from TypeScript: a typed builder for each kind, readers for files, and the commands as functions. */
export { kubernetesName as slug } from '../api/kubernetes-name.js';
export type { Manifest } from '../api/meta.js';
export type { Action, Script, Step } from '../api/steps.js';
export type { Scope, Variable } from '../api/variable-set.js';
export * from './analysis.js';
export * from './builders.js';
export * from './commands.js';
export * from './files.js';
export * from './kinds.generated.js';
export * from './project-set.js';
export type { Builder, Metadata, SpecOf } from './resource.js';
