import { asDoc, asDocs, asText, asTexts, idOf, type Doc } from '../document.js';
import { OctopusError } from '../errors.js';
import type { Http } from '../http/client.js';
import type { Priority } from '../http/pacer.js';
import { FROM, KEEPING, PARTIAL, type Query } from '../http/transport.js';

/** Begins the User-Agent of every installation, which the log records. */
export const CLIENT_NAME = 'octopus-operator';

export const DAY_MS = 86_400_000;
/** Octopus counts all that a query matches, and on a large log it times out unless the time is bounded. */
export const MAX_LOOK_BACK_MS = 30 * DAY_MS;

export interface EventQuery {
  /** By the server's clock. */
  from: number;
  skip?: number;
  take: number;
  regardingAny?: string[];
  documentTypes?: string[];
  eventCategories?: string[];
  /** False gives each event its `subject` and `details`, for a much larger reply. */
  excludeDifference?: boolean;
}

/** How long to leave the log alone after a query that began then has failed. One that timed out cost the server much work. */
export const restAfterFailure = (began: number) => Math.min(4 * (performance.now() - began), 120_000);

export interface AuditEvent {
  id: string;
  /** By the server's clock. */
  at: number;
  category: string;
  user: string;
  userAgent: string;
  related: string[];
  isHealthCheck: boolean;
  /** The document that was changed, with its name and slug before and after. Not every server tells. */
  subject?: { id: string; names: string[]; before: Doc };
  /** `DocumentContext` is the document before the change, and `Differences` a JSON Patch. */
  details?: Doc;
}

/** A restored server gives the ids of lost events to others. */
export const keyOfEvent = ({ id, at }: Pick<AuditEvent, 'id' | 'at'>) => `${id} ${at}`;

function subjectOf({ DocumentContext, Differences }: Doc): AuditEvent['subject'] {
  const before = asDoc(DocumentContext);
  const renamed = asDocs(Differences).filter(({ path }) => ['/Name', '/Username', '/Slug'].includes(asText(path)));
  const names = [before.Name ?? before.Username, before.Slug, ...renamed.map(({ value }) => value)]
    .map(asText)
    .filter(Boolean);
  return idOf(before) ? { id: idOf(before), names, before } : undefined;
}

export const toEvent = (event: Doc): AuditEvent => ({
  id: idOf(event),
  at: Date.parse(asText(event.Occurred)) || 0,
  category: asText(event.Category),
  user: asText(event.Username).slice(0, 200),
  userAgent: asText(event.UserAgent),
  related: asTexts(event.RelatedDocumentIds),
  isHealthCheck: isHealthCheck(event),
  subject: subjectOf(asDoc(event.ChangeDetails)),
  details: asDoc(event.ChangeDetails).DocumentContext ? asDoc(event.ChangeDetails) : undefined,
});

const BASIC_CATEGORIES = ['Created', 'Modified', 'Deleted'];
const IMPORTS = ['Imported', 'ProjectImportCompleted'];
/** These changes may be logged without a `Modified` event. */
const CATEGORIES = [...BASIC_CATEGORIES, 'CertificateReplaced', 'UserPasswordChanged', 'RunbookSnapshotPublished'];

/** Whether we sent only a secret or the marker. What people had changed is still there after such a save. */
export const isPartial = ({ userAgent }: AuditEvent) =>
  userAgent.startsWith(CLIENT_NAME) && userAgent.endsWith(PARTIAL);

/** Whether we applied an export of this other server or space. */
export const isFrom = ({ userAgent }: AuditEvent, origin: string) =>
  userAgent.startsWith(CLIENT_NAME) && userAgent.includes(FROM + origin);

/** Whether a save of ours left a person's secret in a variable that we had made. */
export const isKeeping = ({ userAgent }: AuditEvent) => userAgent.includes(KEEPING);

/** A change of any other category may be logged a second time, as `Modified`. */
export const isBasic = ({ category }: AuditEvent) => BASIC_CATEGORIES.includes(category);

/** An import need not name all that it changed. */
export const isImport = ({ category }: AuditEvent) => IMPORTS.includes(category);

const MACHINE = /^(Machines|Workers)-/;
const AROUND_MACHINES = /^(Environments|Tenants|WorkerPools|MachinePolicies|Spaces)-/;

/** Health has categories of its own, but some servers also log what a check found as their own change to the machine. */
function isHealthCheck(event: Doc): boolean {
  const subjects = asTexts(event.RelatedDocumentIds).filter((id) => !AROUND_MACHINES.test(id));
  const isOfMachines = subjects.length > 0 && subjects.every((id) => MACHINE.test(id));
  return isOfMachines && event.Category === 'Modified' && event.UserId === 'users-system';
}

const CHILD_ID = /^(deploymentprocess|variableset|Channels|Runbook\w*|ProjectTriggers|Releases|Deployments)-/;

/** An event about a project's process or channel names the project too. */
export const isAboutAChild = ({ related }: AuditEvent, ids: string[]) =>
  related.some((id) => !ids.includes(id) && CHILD_ID.test(id));

/** One page of changes to configuration, newest first. Deployments write most other events. */
export async function readEvents(
  http: Http,
  { from, ...rest }: EventQuery,
  priority: Priority,
): Promise<{ events: AuditEvent[]; total: number }> {
  const query: Query = {
    spaces: 'all',
    includeSystem: true,
    excludeDifference: true,
    from: new Date(from).toISOString(),
    ...rest,
  };
  const ask = (eventCategories: string[]) => () =>
    http.request({ method: 'GET', path: ['api', 'events'], query: { ...query, eventCategories } }, priority, {
      mayBeSlow: true,
    });
  // A server may refuse a category that it does not know.
  const fewer = () => http.orNarrower('categories', 'rejected', ask(CATEGORIES), ask(BASIC_CATEGORIES));
  const page = asDoc(await http.orNarrower('imports', 'rejected', ask([...CATEGORIES, ...IMPORTS]), fewer));
  if (!Array.isArray(page.Items)) throw new OctopusError('transient', 'Octopus gave no list of events');
  const events = asDocs(page.Items).map(toEvent);
  return { events, total: Number(page.TotalResults ?? events.length) };
}
