/**
 * The engine checks an export at its first adoption. A process, a project's variables and a feed carry no
 * marker, and the command line has no status, so the markers of related objects show that they were adopted: the
 * project's, or for a feed those of the whole export. So no related object may get its marker while one is held.
 */
import { OwnedElsewhere, Problem } from '../../engine/index.js';
import { isTransient, type Job, type Session } from './session.js';

const ownedBy = (job: Job) => job.adapter.ownership.by;
const originOf = ({ manifest: { spec } }: Job) => `${spec.exported?.server} ${spec.exported?.space}`;

/** It is in Octopus with nobody's marker, or could not be looked at. */
function mayBeUnadopted({ outcome }: Job): boolean {
  if (!outcome?.id) return isTransient(outcome?.problem);
  return outcome.marks && !(outcome.problem instanceof OwnedElsewhere);
}

/** Why its preview does not clear it for adoption. */
function doubtOf({ outcome, parent }: Job): Problem | undefined {
  const { id, problem } = outcome ?? {};
  const wasNotCompared = !id && (!!parent || isTransient(problem));
  return problem?.reason === 'DestructiveChange' || wasNotCompared ? problem : undefined;
}

function forgetPreviews(jobs: Job[]): void {
  for (const job of jobs) Object.assign(job, { outcome: undefined, binding: {} });
}

/** The jobs that must not be applied, each with the cause. */
export class Holds extends Map<Job, Problem> {
  readonly #groups: [job: Job, related: Job[]][] = [];

  /** Holds a job that its preview does not clear, and those that are adopted together with it. */
  add(job: Job, related: Job[]): void {
    const doubt = doubtOf(job);
    if (!doubt) return;
    this.#groups.push([job, related]);
    this.set(job, doubt);
    const cause = `It is adopted together with ${job.manifest.kind} "${job.manifest.metadata.name}", which cannot be yet`;
    for (const other of related)
      this.set(other, doubtOf(other) ?? new Problem(doubt.reason, `${cause}. See the error of that one`));
  }

  /** Gives those that are clear by now. A reference to a new name looks like a loss until its object is renamed. */
  async review(session: Session): Promise<Job[]> {
    const jobs = [...this.keys()];
    forgetPreviews(jobs);
    await session.lookAt(jobs.filter(({ parent }) => !parent));
    await session.lookAt(jobs);
    this.clear();
    for (const group of this.#groups.splice(0)) this.add(...group);
    forgetPreviews(jobs);
    return jobs.filter((job) => !this.has(job));
  }
}

/** Sets `adopted` on the jobs whose related objects show it, and gives those that are held. */
export async function checkAdoptions(session: Session): Promise<Holds> {
  const exported = session.active.filter(({ manifest: { spec } }) => spec.exported?.server && !spec.observeOnly);
  const held = new Holds();

  const children = exported.filter((job) => ownedBy(job) === 'project');
  await session.lookAt(children.flatMap(({ parent }) => (parent && !parent.manifest.spec.suspend ? parent : [])));
  // A project that is not among the files is found by its marker.
  for (const job of children) job.adopted = !job.parent || !mayBeUnadopted(job.parent);
  const newcomers = children.filter(({ adopted }) => !adopted);
  const unmarked = exported.filter((job) => ownedBy(job) === 'record');
  await session.lookAt([...newcomers, ...unmarked]);
  for (const job of newcomers) held.add(job, [job.parent!]);

  for (const job of unmarked.filter(doubtOf)) {
    const isBeside = ({ manifest: { spec } }: Job) => !spec.projectRef && spec.space === job.manifest.spec.space;
    const related = exported.filter((other) => ownedBy(other) === 'marker' && isBeside(other));
    await session.lookAt(related);
    const unadopted = related.filter(mayBeUnadopted);
    job.adopted = unadopted.length === 0 && related.some(({ outcome }) => outcome?.id);
    const alike = related.filter((other) => other.outcome?.id && originOf(other) === originOf(job));
    job.isOfOrigin = alike.length > 0 && !alike.some(({ outcome }) => outcome?.lacksOrigin);
    if (!job.adopted) held.add(job, unadopted);
  }

  forgetPreviews(session.jobs);
  return held;
}
