export { kind, nounOf, objectNameOf, type Adapter, type Kind, type Mapping, type Part } from './adapter.js';
export { isOfServer, NO_CLAIMS, parentIdOf, type Binding, type Claims } from './binding.js';
export { addingNote, ChildIds, mayBeDerived } from './child-ids.js';
export { isBare, isLikeStock } from './adoption.js';
export type { Context, Declared } from './context.js';
export { brief, diff, WHOLE_OBJECT, type Difference } from './diff.js';
export { MARKER_PATH, releaseNeedsOctopus } from './decide.js';
export { Engine } from './engine.js';
export { viewAdvice } from './gate.js';
export { whenUpdated, type Change, type Dependents, type Gate, type Harm } from './losses.js';
export { Grant, NotGranted } from './grant.js';
export { wildcardMatch } from './ignore.js';
export { findNamed, isExpression, type Among, type PartKind } from './names.js';
export { CLI_INSTALLATION } from './ownership.js';
export { rehearse } from './pass.js';
export { isOfSecret, NeedsAdopt, OwnedElsewhere, Problem, toProblem, Waiting, type Missing } from './problem.js';
export { isCopy } from './proof.js';
export { listIds, openReader, readBack, readBackDocument, type ReadBack } from './read-back.js';
export type { Released } from './release.js';
export * from './request.js';
export { NO_SOURCES, type SourceData, type Sources } from './sources.js';
export {
  byText,
  compact,
  identify,
  identityOf,
  isEmpty,
  isSecret,
  isWithin,
  KEPT,
  match,
  own,
  type MatchPass,
} from './view.js';
export { Surveys } from './surveys.js';
export { keptNote } from './replaced-secrets.js';
