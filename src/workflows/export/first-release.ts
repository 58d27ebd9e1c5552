/** The first release promised to replace its exports, and left no digests. So they are judged by their looks. */
import { isDeepStrictEqual } from 'node:util';
import { keyRefs } from '../../manifests/relations.js';
import type { Rendered } from '../../manifests/render.js';
import { asDoc, asDocs, asTexts, isDoc, type Doc } from '../../octopus/index.js';
import { NO_SUBSTITUTION } from './substitution.js';
import { POLICIES } from './up-to-date.js';

const ITS_FIELD_SET = 2;
/** These may stand at any depth. */
const TEMPLATING = ['stepGroup', 'variablesFrom', 'inheritFrom', 'oclFrom', 'renamedFrom'];

function usesTemplating(value: unknown): boolean {
  if (!isDoc(value)) return asDocs(value).some(usesTemplating);
  return Object.entries(value).some(([key, member]) => TEMPLATING.includes(key) || usesTemplating(member));
}

/** Whether someone has had it manage less than an export does. What a space came with was exported by its name alone. */
function managesLess(spec: Doc, fresh: Doc): boolean {
  const { projectRef, space, name, adopt, exported, ...content } = spec;
  const lacks = (field: string) => !!fresh[field] && !spec[field];
  return (
    !adopt ||
    lacks('prune') ||
    (lacks('resetOmitted') && Object.keys(content).length > 0) ||
    asTexts(spec.ignore).some((path) => !asTexts(fresh.ignore).includes(path))
  );
}

/** Whether it is an export of the first release, with nothing in it that only a person would write. */
export function isOfFirstRelease({ metadata, spec: given }: Rendered, fresh: Rendered | undefined): boolean {
  const spec = asDoc(given);
  const { name, annotations = NO_SUBSTITUTION, ...more } = metadata;
  return (
    asDoc(spec.exported).fields === ITS_FIELD_SET &&
    isDeepStrictEqual([annotations, more], [NO_SUBSTITUTION, {}]) &&
    !POLICIES.some((field) => field in spec) &&
    !usesTemplating(spec) &&
    [...keyRefs(spec, [])].every((ref) => ref.kind === 'ConfigMap' && ref.name.includes('-scripts')) &&
    !managesLess(spec, asDoc(fresh?.spec))
  );
}
