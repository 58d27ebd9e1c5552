/** In a preview nothing is created, so a name can be missing only because its turn has not come. */
import { slugify } from '../../api/slug.js';
import type { Missing, Problem } from '../../engine/index.js';
import { withKin } from '../../octopus/collections.js';
import { nameInOctopus } from '../../manifests/relations.js';
import { projectNameOf } from '../../placement/order.js';
import { answersTo, type Job } from './session.js';

/** Octopus gives each new project a channel of this name. */
const FIRST_CHANNEL = 'Default';

const collectionOf = (job: Job) => job.adapter.collection;

/** The project that a resource is, or belongs to. */
function projectOf(job: Job): string | undefined {
  const name = projectNameOf(job.manifest);
  return name && `${job.namespace}/${name}`;
}

function addNames(value: unknown, names: Set<string>, isName = false): void {
  if (typeof value === 'string' && isName) names.add(value).add(slugify(value));
  if (typeof value !== 'object' || value === null) return;
  for (const [key, member] of Object.entries(value)) addNames(member, names, key === 'name' || key === 'slug');
}

/** The names of the object, and of the steps, packages and tags in it, that a change adds or touches. */
function namesIn(job: Job): Set<string> {
  const names = new Set([nameInOctopus(job)]);
  for (const { path, desired } of job.outcome?.changes ?? []) {
    if (desired === undefined) continue;
    addNames(desired, names, /(^|\.)(name|slug)$/.test(path));
    for (const [, label] of path.matchAll(/\[([^\]]*)\]/g)) addNames(label, names, true);
  }
  return names;
}

/** The collections whose objects have parts that others refer to: steps and packages, tags, parameters. */
const HOLDERS = ['deploymentprocesses', 'runbooks', 'tagsets', 'actiontemplates', 'projects', 'libraryvariablesets'];

export class Provided {
  readonly #changing: Job[];
  readonly #names: Map<Job, Set<string>>;

  constructor(jobs: Job[]) {
    // One that could not be compared may create what it declares; its own error says the rest.
    this.#changing = jobs.filter(
      ({ manifest, outcome }) => !manifest.spec.observeOnly && (outcome?.changes.length || outcome?.problem),
    );
    this.#names = new Map(this.#changing.map((job) => [job, namesIn(job)]));
  }

  /** A process may wait for its project to let go of a package, and a step for its template to gain a parameter. */
  mayCure({ reason, message }: Problem, asker: Job): boolean {
    if (reason === 'DependencyNotReady') return asker.parent?.outcome?.action === 'updated';
    const isItsTemplate = (job: Job) =>
      collectionOf(job) === 'actiontemplates' && message.includes(`step template "${nameInOctopus(job)}"`);
    const [, parameter] = /has no parameter "([^"]*)"/.exec(message) ?? [];
    return !!parameter && this.#changing.some((job) => isItsTemplate(job) && this.#names.get(job)!.has(parameter));
  }

  /** Whether applying the same files would create what `asker` is missing. */
  has({ what, collection, name }: Missing, asker: Job): boolean {
    const project = projectOf(asker);
    // A reference in text may name the channel, runbook or trigger of another project.
    const [, other] = /^project "(.*?)"'s /.exec(what) ?? [];
    const inReach = this.#changing.filter((job) =>
      other
        ? !!job.parent && answersTo(job.parent, other)
        : !job.manifest.spec.projectRef || !project || projectOf(job) === project,
    );
    if (collection && name !== undefined) {
      const isFirstChannel = collection === 'channels' && [FIRST_CHANNEL, slugify(FIRST_CHANNEL)].includes(name);
      if (isFirstChannel && (asker.parent ?? asker).outcome?.action === 'created') return true;
      const isSystemTeam = (job: Job) => !!job.adapter.serverWide && answersTo(job, name.replace(/^global\//, ''));
      const isOfKind = (job: Job) => withKin(collection).includes(collectionOf(job));
      return inReach.some((job) => isOfKind(job) && (answersTo(job, name) || isSystemTeam(job)));
    }
    const wanted = [...what.matchAll(/"([^"]*)"/g)].map(([, quoted = '']) => quoted);
    const holds = (names: Set<string>, word: string) =>
      names.has(word) || word.split('/').every((part) => names.has(part));
    return (
      wanted.length > 0 &&
      inReach.some(
        (job) => HOLDERS.includes(collectionOf(job)) && wanted.every((word) => holds(this.#names.get(job)!, word)),
      )
    );
  }
}
