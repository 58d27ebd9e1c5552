/** Compares one resource, as the files now have it, with a state of its object. */
import type { Form } from '../../api/step-types/spell.js';
import { ignores } from '../../engine/ignore.js';
import { isOfSecret, diff, rehearse, Waiting, type Problem, type Settings } from '../../engine/index.js';
import type { Managed, ManifestSet } from '../../manifests/set.js';
import { asDoc, type Doc } from '../../octopus/index.js';
import { parentsOf } from './own-edits.js';
import type { Subject } from './subjects.js';
import { readView } from './views.js';

const missingIn = (problems: (Problem | undefined)[]) =>
  problems
    .flatMap((problem) => (problem instanceof Waiting ? problem.missing : []))
    .filter((each) => !isOfSecret(each));

/** @throws Problem when the resource cannot be applied as it is. */
export async function compare(subject: Subject, managed: Managed, set: ManifestSet, settings: Settings, doc: Doc) {
  const { spec: declared } = managed.manifest;
  const { spelling } = managed.kind.adapter(declared);
  const { ignore: patterns = [], ...heedless } = declared;
  const ignore = spelling?.ignored(declared) ?? patterns;
  const { request } = subject;
  const sources = set.sourcesFor(managed);
  const planFor = (spec: Doc) =>
    rehearse({ ...request, sources, resource: { ...request.resource, spec } }, settings, doc);
  const plan = await planFor(declared);
  // Without `ignore`, the view has just the entries that the files give.
  const plain = ignore.length > 0 ? await planFor(heedless) : plan;
  const { view, context } = await readView(subject, plain.desired);
  const spelt = (other: unknown, form: Form) => spelling?.view(asDoc(other), view, declared, form) ?? other;
  const [want, have] = [
    spelt(view, 'shown'),
    spelt(doc === subject.doc ? subject.held.have : plain.actualView, 'shown'),
  ];
  const isIgnored = (path: string) => [path, ...parentsOf(path)].some((each) => ignores(ignore, each));

  return {
    ...{ want, have, spelt, context, ignore },
    /** By the paths of the manifest. */
    differences: diff(want, have).filter(({ path }) => !isIgnored(path)),
    /** What applying would change. It would put back an ignored entry that someone removed, but the files are right to have it. */
    planned: plan.differences.filter(({ path }) => !ignores(ignore, path)),
    /** What applying would leave alone though it is not declared, without and with what is ignored. */
    extras: plan.extras,
    allExtras: plain.extras,
    /** What the files name in vain, and that of it which puts off a whole field. */
    missing: missingIn([plan.waiting, ...plan.deferred]),
    deferred: missingIn(plan.deferred),
  };
}

export type Compared = Awaited<ReturnType<typeof compare>>;
