/** What must never have happened. It reads the simulator's store and audit log, and nothing of the operator's. */
import { isDeepStrictEqual } from 'node:util';
import type { Simulator } from '../simulator/index.js';
import { keyOf } from './estate.js';
import { heldSteps } from './outline.js';

const OWNER = /\[octopus-operator owner: (\S+)\]/;
const label = (doc) => `${doc.Id}${doc.Name ? ` "${doc.Name}"` : ''}`;
const operatorChanges = (octopus: Simulator) => octopus.changes().filter(({ user }) => user === octopus.username);

/** The ids of every named entry, by a path such as `/Steps/s3/Actions/s3`. */
function namedIds(value, path = '', found = new Map<string, string[]>()) {
  if (!value || typeof value !== 'object') return found;
  for (const [field, member] of Object.entries<any>(value)) {
    const entry = Array.isArray(value) && typeof member?.Name === 'string';
    const inner = `${path}/${entry ? (keyOf(member.Name) ?? member.Name) : field}`;
    if (entry && member.Id) found.set(inner, [...(found.get(inner) ?? []), member.Id]);
    namedIds(member, inner, found);
  }
  return found;
}

export function duplicates(octopus: Simulator): string[] {
  const made = new Set(operatorChanges(octopus).flatMap(({ before, after }) => (before ? [] : after!.Id)));
  const seen = new Map<string, string>();
  const found: string[] = [];
  for (const { kind, doc } of octopus.documents()) {
    const { Id, ...content } = doc;
    const identities = [
      OWNER.exec(doc.Description ?? doc.Notes ?? '')?.[1],
      // A certificate that is replaced leaves an archived copy.
      doc.Name && [doc.SpaceId, doc.ProjectId, doc.RunbookId, keyOf(doc.Name) ?? doc.Name.toLowerCase()].join(),
      made.has(Id) && JSON.stringify(content),
    ];
    for (const identity of doc.Archived ? [] : identities.filter(Boolean)) {
      const twin = seen.get(`${kind} ${identity}`);
      if (twin) found.push(`${label(doc)} is a second ${twin}`);
      seen.set(`${kind} ${identity}`, Id);
    }
    for (const [path, ids] of namedIds(doc))
      if (ids.length > 1 && keyOf(path.split('/').at(-1)!))
        found.push(`${label(doc)} holds ${path} ${ids.length} times`);
  }
  return found;
}

/** @param retired The keys or names of the entries that have left the manifests. Some are documents of their own. */
export function changedIds(octopus: Simulator, retired: Set<string>): string[] {
  return operatorChanges(octopus).flatMap(({ before, after }) => {
    if (!before) return [];
    if (!after) return before.Name && !retired.has(before.Name) ? [`the operator deleted ${label(before)}`] : [];
    const now = namedIds(after);
    return [...namedIds(before)].flatMap(([path, ids]) => {
      const keys = path.split('/').flatMap((segment) => keyOf(segment) ?? []);
      const mayGo = keys.length === 0 || keys.some((key) => retired.has(key));
      const kept = now.has(path) ? now.get(path)!.some((id) => ids.includes(id)) : mayGo;
      return kept ? [] : [`${path} of ${label(after)} had the id ${ids}, and then ${now.get(path) ?? 'was gone'}`];
    });
  });
}

/**
 * Each process that the operator stored is one that was declared, whole, and none is older than one stored before it.
 * @param estate Every version of the estate's steps, oldest first.
 * @param others The names of the steps of the other declared processes.
 */
export function halfBuiltProcesses(octopus: Simulator, estate: unknown[], others: string[][]): string[] {
  const found: string[] = [];
  let latest = 0;
  for (const { after } of operatorChanges(octopus).filter(({ after }) => after?.Steps)) {
    const steps = heldSteps(after, (id) => octopus.reveal(id).Name);
    const shown = `version ${after!.Version} of ${after!.Id}`;
    const isThis = (version) => isDeepStrictEqual(version, steps);
    if (after!.SpaceId === octopus.spaceId) {
      const names = steps.map(({ name }) => name);
      if (!others.some((other) => isDeepStrictEqual(other, names))) found.push(`${shown} was never declared: ${names}`);
    } else if (!estate.some(isThis)) found.push(`${shown} was never declared: ${JSON.stringify(steps)}`);
    else if (!estate.slice(latest).some(isThis)) found.push(`${shown} went back to an older manifest`);
    else latest += estate.slice(latest).findIndex(isThis);
  }
  return found;
}

/** The secrets that a text shows, plainly or in base64. Of a PEM file, one line is enough. */
export function leaks(text: string, secrets: Iterable<string>): string[] {
  return [...secrets].filter((secret) => {
    const line = secret.split('\n').reduce((longest, each) => (each.length > longest.length ? each : longest));
    return text.includes(JSON.stringify(line).slice(1, -1)) || text.includes(Buffer.from(secret).toString('base64'));
  });
}
