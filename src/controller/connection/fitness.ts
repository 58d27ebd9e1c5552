/** The cheap part of `doctor`, as conditions. Neither affects Ready: a connection that works in part still works. */
import { neededOnServer } from '../../kinds/on-server.js';
import { failedWith, isAtLeast, OLDEST_SUPPORTED_VERSION } from '../../octopus/index.js';
import type { Entry, OctopusServer } from '../../octopus/index.js';
import type { Need } from '../../octopus/permissions/needs.js';
import type { Shortfall } from '../../octopus/permissions/granted.js';
import type { Statement } from '../conditions.js';

export function supportedStatement(version: string): Statement {
  if (isAtLeast(version, OLDEST_SUPPORTED_VERSION))
    return { status: 'True', reason: 'Supported', message: `Octopus ${version} is supported` };
  const message = `Octopus ${version} is older than ${OLDEST_SUPPORTED_VERSION}, the oldest that is supported; upgrade it`;
  return { status: 'False', reason: 'ServerTooOld', message };
}

/** Connections are checked at the same moment, so those that share a client and a space share the request too. */
const asking = new WeakMap<OctopusServer, Map<string, Promise<Shortfall>>>();

function shortfallOf(server: OctopusServer, spaceId: string, version: string): Promise<Shortfall> {
  const bySpace = asking.get(server) ?? new Map<string, Promise<Shortfall>>();
  const answer =
    bySpace.get(spaceId) ??
    server.permissions.shortfall(spaceId, neededOnServer(version)).finally(() => bySpace.delete(spaceId));
  asking.set(server, bySpace.set(spaceId, answer));
  return answer;
}

const namesOf = (needs: Need[]) => needs.map(({ permission }) => permission).join(', ');

/** Few service accounts manage what is outside spaces, so a lack there is told without making the condition False. */
function statementOf({ missing, limited }: Shortfall, space: Entry): Statement {
  const [inSpace, outside] = ['space', 'system'].map((level) =>
    namesOf(missing.filter((need) => need.level === level)),
  );
  const lacks = [inSpace && `lacks ${inSpace}`, limited.length > 0 && `holds ${namesOf(limited)} only with limits`];
  const shortfall = lacks.filter(Boolean).join(', and ');
  const beyond = outside ? `. Of the system's permissions it lacks ${outside}` : '';
  if (!shortfall) {
    const message = `The user holds all that any kind needs in space "${space.Name}"${beyond}`;
    return { status: 'True', reason: 'Permitted', message };
  }
  // The lists come last, since a long message is cut at its end.
  const advice = 'This stops only the resources that need them; "octopus-operator doctor -f" tells what yours need';
  const message = `Some kinds lack permissions. ${advice}. In space "${space.Name}" the user ${shortfall}${beyond}`;
  return { status: 'False', reason: 'Unauthorized', message };
}

/** Undefined when Octopus fails to answer, so that what it last said stands. */
export async function permittedStatement(server: OctopusServer, spaceName?: string): Promise<Statement | undefined> {
  const unknown = (message: string): Statement => ({ status: 'Unknown', reason: 'NotChecked', message });
  try {
    const space = await server.findSpace(spaceName);
    if (!space) return unknown('The user sees no default space. Set spec.space to have its permissions there checked');
    const shortfall = await shortfallOf(server, space.Id, (await server.http.info()).version);
    return shortfall.known
      ? statementOf(shortfall, space)
      : unknown('Octopus does not tell the user all that it holds');
  } catch (error) {
    if (failedWith(error, 'forbidden')) return unknown('The user may not list spaces');
    if (failedWith(error, 'unreachable', 'transient', 'unauthorized', 'notFound', 'rejected')) return undefined;
    throw error;
  }
}
