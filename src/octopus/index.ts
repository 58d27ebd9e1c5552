export { isFrom, isImport, isKeeping, keyOfEvent, readEvents, type AuditEvent } from './feed/audit-log.js';
export { holdsCertificate, PEM_START } from './http/authority.js';
export { COLLECTIONS, collectionOf, routeOf, type Collection, type CollectionInfo } from './collections.js';
export { apiKey, oidc, type Credentials } from './http/credentials.js';
export { entryOf, type Entry, type Likeness } from './names/directory.js';
export * from './document.js';
export * from './errors.js';
export * from './http/request-filter.js';
export { outlineOf, type ActionOutline } from './names/outlines.js';
export {
  formerHolder,
  historyOf,
  isAbout,
  isByOperator,
  changesToName,
  lastChangeToName,
  partRenamedBy,
  renamedBy,
  type History,
} from './feed/history.js';
export { isSaveLost, lookForSaves, withOwnSave, type Look } from './feed/outside-saves.js';
export type { Priority } from './http/pacer.js';
export { OctopusServer, type ServerOptions } from './server.js';
export type { Caller, Space, SpaceHost } from './space.js';
export { topics } from './feed/topics.js';
export { baseUrl, type Method, type Query, type Reply, type Request } from './http/transport.js';
export { limitByKey } from './limit-by-key.js';
export * from './version.js';
export * from './documents/marker.js';
