import { randomUUID } from 'node:crypto';
import { profileOf } from '../profiles.js';
import { DEFAULT_QUIRKS, type Quirks } from '../quirks.js';
import { Access } from './access.js';
import { AuditLog } from './audit.js';
import { Store } from './store.js';
import type { Doc, Kind } from './types.js';
import { seededRandom } from './values.js';

const BY_NUMBER = new Intl.Collator('en', { numeric: true });

/** Everything that one simulated server knows. */
export class World {
  installationId = randomUUID();
  readonly store: Store;
  readonly audit = new AuditLog();
  readonly access: Access;
  /** Every stored version of each process and step template, oldest first. */
  readonly history = new Map<string, Doc[]>();
  /** Versions by lower-case package id, newest first. Other packages have the one version 1.0.0. */
  readonly packages = new Map<string, string[]>();
  readonly random = seededRandom(1);
  quirks: Quirks = DEFAULT_QUIRKS;
  version = profileOf().version;
  maintenance = false;
  readonly #kinds: Map<string, Kind>;

  constructor(
    readonly kinds: Kind[],
    readonly basePath: string,
    idOffset: number,
  ) {
    this.#kinds = new Map(kinds.map((kind) => [kind.name, kind]));
    this.store = new Store(idOffset);
    this.access = new Access(this.store);
  }

  kind(name: string): Kind {
    return this.#kinds.get(name)!;
  }

  /** Whether this server has what came with a release. A development build, 0.0.0, has everything. */
  has(release: string | undefined): boolean {
    return !release || /^0\./.test(this.version) || BY_NUMBER.compare(this.version, release) >= 0;
  }

  now(): number {
    return Date.now() + this.quirks.clockSkewMs;
  }

  defaultSpaceId(): string | undefined {
    return this.quirks.noDefaultSpace ? undefined : this.store.all('Space').find((space) => space.IsDefault)?.Id;
  }

  /** The path of the API, or of a space in it. */
  apiPath(spaceId?: string | null): string {
    return `${this.basePath}/api${spaceId ? `/${spaceId}` : ''}`;
  }

  remember(doc: Doc): void {
    const versions = this.history.get(doc.Id) ?? [];
    if (versions.at(-1)?.Version !== doc.Version) versions.push(doc);
    this.history.set(doc.Id, versions);
  }
}

export const timestamp = (time: number) => new Date(time).toISOString().replace('Z', '+00:00');
