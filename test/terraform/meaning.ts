/** Compares what two simulators store, without the help of export. */
import { withoutMarker } from '../../src/octopus/index.js';

const BOOKKEEPING = ['Links', 'Version', 'LastModifiedOn', 'LastModifiedBy'];

/** Every document by its id, less the ownership markers and what each save changes. Secrets are in plain text. */
export function withoutMarkers(documents) {
  const byId = Object.fromEntries(documents.map(({ doc }) => [doc.Id, doc]));
  return JSON.parse(JSON.stringify(byId), (key, value) => {
    if (BOOKKEEPING.includes(key)) return undefined;
    return key === 'Description' || key === 'Notes' ? withoutMarker(value ?? '') : value;
  });
}

const ORDERED = ['Steps', 'Actions', 'Phases', 'Templates', 'Tags', 'Parameters'];
const byJson = (a, b) => (JSON.stringify(a) < JSON.stringify(b) ? -1 : 1);
const isBlank = (value) =>
  value == null || value === '' || value === false || (typeof value === 'object' && !Object.keys(value).length);

/** Drops what Terraform and we spell differently to the same effect. */
function plainly(key: string, value) {
  if (key === 'Octopus.Action.RunOnServer' && value === 'false') return undefined;
  // Of a schedule's times, only the time of day counts.
  if (['StartTime', 'RunAfter', 'RunUntil'].includes(key)) return value?.slice(11, 19);
  return value?.MonthlyScheduleType === 'DateOfMonth' ? { ...value, DayOfWeek: undefined } : value;
}

/** The same with a name in place of every id, so that two servers can be compared. */
export function meaningOf(documents) {
  const docs = JSON.parse(JSON.stringify(withoutMarkers(documents), plainly));
  const names = new Map<string, string>();
  function nameOf(id: string): string {
    const doc = docs[id];
    const owner = ['ProjectId', 'RunbookId', 'OwnerId', 'TenantId', 'TeamId', 'UserRoleId', 'SpaceId']
      .filter((key) => docs[doc[key]] && doc[key] !== id)
      .map((key) => nameOf(doc[key]));
    const { kind } = documents.find((each) => each.doc.Id === id);
    return `${kind} ${doc.Name ?? doc.Username ?? doc.RetentionType ?? ''}(${owner.join()})`;
  }
  for (const id of Object.keys(docs)) names.set(id, nameOf(id));
  for (const [id, doc] of Object.entries(docs)) {
    JSON.stringify(doc, (_key, part) => {
      if (part?.Id && part.Name !== undefined && !names.has(part.Id))
        names.set(part.Id, `${names.get(id)}#${part.Name}`);
      return part;
    });
  }
  function clean(value, key = '') {
    if (typeof value === 'string') return names.get(value) ?? value;
    if (value === null || typeof value !== 'object') return value;
    if (Array.isArray(value)) {
      const items = value.map((item) => clean(item));
      return ORDERED.includes(key) ? items : items.sort(byJson);
    }
    const members = Object.entries(value).map(([name, member]) => [names.get(name) ?? name, clean(member, name)]);
    return Object.fromEntries(members.filter(([name, member]) => name !== 'Id' && !isBlank(member)).sort(byJson));
  }
  const meaning = {};
  for (const [id, doc] of Object.entries(docs)) (meaning[names.get(id)] ??= []).push(clean(doc));
  return clean(meaning);
}
