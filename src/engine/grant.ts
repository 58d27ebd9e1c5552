/** What a cluster connection lets one namespace do. Nothing here reads or writes; `limits.ts` holds a pass to it. */
import type { GrantSpec } from '../api/connection.js';
import { asText, type Doc } from '../octopus/index.js';
import { wildcardMatch } from './ignore.js';
import { Problem } from './problem.js';

export type Use = keyof NonNullable<GrantSpec['uses']>;

/** A refusal that a wider grant would end. */
export class NotGranted extends Problem {
  constructor(message: string) {
    super('NotAllowed', message);
  }
}

const matches = (patterns: string[], { Name, Slug }: Doc) =>
  patterns.some((pattern) => [Name, Slug].some((name) => name && wildcardMatch(pattern, asText(name))));

const quoted = (name: string) => (/^[A-Za-z][\w-]*$/.test(name) ? name : JSON.stringify(name));

export class Grant {
  readonly #ours: GrantSpec[];
  readonly #others: GrantSpec[];
  /** Where its projects must be, if there are any. */
  readonly projectGroups: string[];

  /** @param connection The name of the ClusterOctopusConnection. */
  constructor(
    private readonly connection: string,
    grants: GrantSpec[] = [],
    readonly namespace: string,
  ) {
    const isOurs = ({ namespaces }: GrantSpec) => namespaces.some((pattern) => wildcardMatch(pattern, namespace));
    this.#ours = grants.filter(isOurs);
    this.#others = grants.filter((each) => !isOurs(each));
    this.projectGroups = this.#ours.flatMap(({ projectGroups = [] }) => projectGroups);
  }

  /** With every kind it could give itself any role in Octopus, so no limit on what it names would hold. */
  get hasEveryKind(): boolean {
    return this.#ours.some(({ kinds }) => kinds?.includes('*'));
  }

  hasKind(kind: string): boolean {
    return this.#ours.some(({ kinds }) => kinds?.some((pattern) => wildcardMatch(pattern, kind)));
  }

  hasUse(use: Use, object: Doc): boolean {
    return this.#ours.some(({ uses }) => matches(uses?.[use] ?? [], object));
  }

  hasGroup(group: Doc): boolean {
    return matches(this.projectGroups, group);
  }

  /** A grant of all groups makes none of them anybody's. */
  givesOthersGroup(group: Doc): boolean {
    const named = this.#others.flatMap(({ projectGroups = [] }) => projectGroups.filter((pattern) => pattern !== '*'));
    return matches(named, group);
  }

  /** @param deed What the namespace may not do. */
  refuse(deed: string, field: 'kinds' | 'projectGroups' | Use, name: string, where?: string): NotGranted {
    const entry = `${field}: [${quoted(name)}]`;
    const addition = field === 'kinds' || field === 'projectGroups' ? entry : `uses: {${entry}}`;
    return new NotGranted(
      `${where ? `${where}: ` : ''}ClusterOctopusConnection "${this.connection}" does not let namespace ${this.namespace} ${deed}. ` +
        `Its administrator can add this to its grants: {namespaces: [${quoted(this.namespace)}], ${addition}}`,
    );
  }
}
