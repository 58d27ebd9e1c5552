/** A name that the files use and Octopus lacks was renamed or deleted there, or else is new in the files. */
import type { Missing } from '../../engine/index.js';
import type { AuditEvent } from '../../octopus/feed/audit-log.js';
import { asDocs, asText, COLLECTIONS, idOf, isDoc, type Doc } from '../../octopus/index.js';
import { documentIn, type AuditLog } from './history.js';
import { looseName } from './pairing.js';

/** A message gives the name that is missing first, and then perhaps its holder or a hint. */
export const namesIn = ({ name, what }: Missing) =>
  name === undefined ? [...what.matchAll(/"([^"]*)"/g)].map(([, each = '']) => each) : [name];

/** Whether a text is the name, or holds it as a tag's set, a tag, or in a reference. */
export const mentions = (text: string, name: string) =>
  text === name || text.split('/').includes(name) || text.includes(`:${name})`) || text.includes(`/${name})`);

const ownNames = ({ Name, Slug, Username }: Doc) => [Name, Slug, Username].map(asText).filter(Boolean);

const allNames = (doc: Doc): string[] => [
  ...ownNames(doc),
  ...Object.values(doc).flatMap((member) => (isDoc(member) ? [member] : asDocs(member)).flatMap(allNames)),
];

/** So many ids fit in an address that proxies accept. */
const MAX_IDS = 40;
const inChunks = (ids: string[]) => ids.flatMap((_, at) => (at % MAX_IDS === 0 ? [ids.slice(at, at + MAX_IDS)] : []));

interface Surroundings {
  log: AuditLog;
  since: number;
  spaceId: string;
  projectId?: string;
  /** The documents whose entries it may name, such as tag sets and its project's process. */
  relatedIds: string[];
}

/** Those that the audit log shows to have existed since the resource was last applied. */
export async function formerAmong(missing: Missing[], { log, since, spaceId, projectId, relatedIds }: Surroundings) {
  const former: Missing[] = [];
  for (const each of missing) {
    const prefix = each.collection && COLLECTIONS[each.collection].prefix;
    const queries = prefix
      ? [{ documentTypes: [prefix] }]
      : inChunks(relatedIds).map((regardingAny) => ({ regardingAny }));
    const events: AuditEvent[] = [];
    for (const query of queries)
      events.push(...(await log.events({ ...query, eventCategories: ['Modified', 'Deleted'] })));
    const isNear = ({ SpaceId, ProjectId }: Doc) =>
      (!SpaceId || !spaceId || SpaceId === spaceId) && (!ProjectId || !projectId || ProjectId === projectId);
    const docs = events.flatMap((event) => (event.at >= since ? [documentIn(event)] : [])).filter(isNear);
    const names = prefix
      ? docs.filter((doc) => idOf(doc).startsWith(prefix)).flatMap(ownNames)
      : docs.flatMap(allNames);
    const known = new Set(names.map(looseName));
    const [name = ''] = namesIn(each);
    if (known.has(looseName(name)) || known.has(looseName(name.split('/').at(-1)!))) former.push(each);
  }
  return former;
}
