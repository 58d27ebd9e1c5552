/** Spares a periodic check the planning and comparing, when all that it reads is just as the last check found it. */
import { hash } from 'node:crypto';
import type { SourceData, SyncRequest, SyncResult } from '../../engine/index.js';
import type { Question, Testimony, Witness } from '../../octopus/witness.js';
import { askSpace, witnessedSpace } from '../../octopus/witnessing.js';
import type { Placement } from './placement.js';
import type { Managed } from './resource.js';

/** All that a pass can ask anything of. */
export type Surroundings = Pick<SyncRequest, 'space' | 'sources' | 'claims'>;

export interface Check {
  serverWide: boolean | undefined;
  testimony: Testimony;
}

/**
 * Of passes that wrote nothing and left status as it was. A change to a resource, its status included, replaces the
 * cached object, and so drops its check.
 */
export type Checks = WeakMap<Managed, Check>;

const digests = new WeakMap<SourceData, string>();

function digestOf(data: SourceData): string {
  if (!digests.has(data))
    digests.set(data, hash('sha256', JSON.stringify([...data].map(([key, bytes]) => [key, hash('sha256', bytes)]))));
  return digests.get(data)!;
}

/** The same surroundings, with every answer noted. */
export async function witnessed(
  { space, sources, claims }: Surroundings,
  { connection, projectId }: Placement,
  witness: Witness,
): Promise<Surroundings> {
  const { version, installationId, userId } = await space.server.http.info();
  witness.note(['place'], [connection, space.server.url, installationId, version, userId, space.id, projectId]);

  async function noted<T>(question: Question, asking: Promise<T>, plain: (answer: T) => unknown): Promise<T> {
    try {
      const answer = await asking;
      witness.note(question, plain(answer));
      return answer;
    } catch (error) {
      witness.spoil();
      throw error;
    }
  }
  return {
    space: witnessedSpace(space, witness),
    sources: {
      secret: (name) => noted(['secret', name], sources.secret(name), (data) => data && digestOf(data)),
      configMap: (name) => noted(['configMap', name], sources.configMap(name), (data) => data && digestOf(data)),
      resource: (kind, name) => noted(['resource', kind, name], sources.resource(kind, name), (spec) => spec),
    },
    claims: {
      rival(id) {
        const rival = claims.rival(id);
        witness.note(['rival', id], rival);
        return rival;
      },
      take: (id) => claims.take(id),
    },
  };
}

function askAgain({ space, sources, claims }: Surroundings, question: Question): unknown {
  const [name, first, second] = question as [string, string, string];
  if (name === 'secret' || name === 'configMap') return sources[name](first);
  if (name === 'resource') return sources.resource(first, second);
  return name === 'rival' ? claims.rival(first) : askSpace(space, question);
}

/**
 * Whether every answer is as it was. False after a failure too: the pass that follows meets that again, and reports it.
 * @param open Places the resource, with all the checks of a pass.
 */
export async function stillHolds(
  { testimony, serverWide }: Check,
  witness: Witness,
  open: (serverWide: boolean | undefined) => Promise<[Surroundings, Placement]>,
): Promise<boolean> {
  try {
    const surroundings = await witnessed(...(await open(serverWide)), witness);
    return await witness.confirms(testimony, (question) => askAgain(surroundings, question));
  } catch {
    return false;
  }
}

/** What to keep of a pass, if another could only end the same way. A delayed correction depends on the time. */
export function checkOf(
  { problem, action }: SyncResult,
  witness: Witness | undefined,
  serverWide: boolean | undefined,
): Check | undefined {
  const testimony = !problem && (action === 'none' || action === 'unchecked') && witness?.testify();
  return testimony ? { testimony, serverWide } : undefined;
}
