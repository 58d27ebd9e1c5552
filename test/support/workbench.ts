/** Drives the engine against a simulator as the controller would, without a cluster. */
import { onTestFinished } from 'vitest';
import { namespaceOfKind } from '../../src/api/registry.js';
import { describeIssues, parseSpec } from '../../src/api/validate.js';
import { openContext } from '../../src/engine/context.js';
import { Documents } from '../../src/engine/documents.js';
import { Engine, readBack, rehearse } from '../../src/engine/index.js';
import { kindOf } from '../../src/kinds/registry.js';
import { apiKey } from '../../src/octopus/index.js';
import { startSimulator } from '../simulator/index.js';
import { freshServers } from './fresh-servers.js';
import { skipSockets } from './skip-sockets.js';

const keyOf = ({ kind, metadata }) => `${kind} ${metadata.namespace ?? 'default'}/${metadata.name}`;

function dataOf(source) {
  if (!source) return undefined;
  const encoding = source.kind === 'Secret' ? 'base64' : 'utf8';
  const decode = (record = {}, as) => Object.entries(record).map(([key, value]) => [key, Buffer.from(value, as)]);
  return new Map([
    ...decode(source.data, encoding),
    ...decode(source.binaryData, 'base64'),
    ...decode(source.stringData, 'utf8'),
  ]);
}

/** @param options Those of the simulator; or `octopus`, one that is already running. Everything ends with the test. */
export async function workbench({ octopus: running, installation = 'test', ...options }: any = {}) {
  const octopus = running ?? (await startSimulator({ logBodies: true, ...options }));
  if (!running) onTestFinished(() => octopus.close());
  if (!running) skipSockets(octopus);
  const engine = new Engine({ installation, digestKey: Buffer.from('a key for tests') });
  const manifests = new Map();
  /** What status would hold, by `Kind namespace/name`. */
  const bindings = new Map();

  const withServer = freshServers({ url: octopus.url, credentials: apiKey(octopus.apiKey), installation });
  /** Each pass starts with empty caches, as if the change feed had told it everything. */
  const withSpace = (task) => withServer((server) => task(server.space(octopus.spaceId)));

  function requestFor(manifest, space, overrides) {
    const kind = kindOf(manifest.kind);
    const parsed = parseSpec(kind.definition, manifest.spec);
    if (!parsed.success) throw new Error(`${keyOf(manifest)}: ${describeIssues(parsed.error.issues)}`);
    const { name, namespace = 'default' } = manifest.metadata;
    const key = keyOf(manifest);
    const neighbour = (kind, name) => keyOf({ kind, metadata: { name, namespace: namespaceOfKind(kind, namespace) } });
    const { projectRef } = parsed.data;
    return {
      kind,
      space,
      resource: { namespace, name, spec: parsed.data },
      projectId: projectRef && bindings.get(neighbour('OctopusProject', projectRef.name))?.id,
      projectCreatedAt: projectRef && bindings.get(neighbour('OctopusProject', projectRef.name))?.memory?.createdAt,
      sources: {
        secret: async (name) => dataOf(manifests.get(neighbour('Secret', name))),
        configMap: async (name) => dataOf(manifests.get(neighbour('ConfigMap', name))),
        resource: async (kind, name) => manifests.get(neighbour(kind, name))?.spec,
        list: (kind) =>
          [...manifests]
            .filter(([key]) => key.startsWith(`${kind} ${namespace}/`))
            .map(([, { metadata, spec }]) => ({ name: metadata.name, spec })),
      },
      claims: {
        rival: (id) =>
          [...bindings].find(([other, held]) => other !== key && held.id === id && held.memory?.owned)?.[0],
        take() {},
      },
      checkpoint: async (binding) => void bindings.set(key, binding),
      ...bindings.get(key),
      ...overrides,
    };
  }

  /** Makes Secrets, ConfigMaps and other resources known, without a pass. */
  const put = (...documents) => documents.forEach((document) => manifests.set(keyOf(document), document));
  const remove = (document) => manifests.delete(keyOf(document));

  /** One pass. The outcome also has `writes`, the requests that it sent to change something. */
  async function sync(manifest, overrides = {}) {
    put(manifest);
    const before = octopus.writes().length;
    const outcome = await withSpace((space) => {
      const request = requestFor(manifest, space, overrides);
      if (manifest.spec?.projectRef && !request.projectId && !request.dryRun) {
        return { problem: { reason: 'DependencyNotReady', message: 'Its project has no id yet' } };
      }
      return engine.sync(request);
    });
    if (outcome.problem?.reason === 'InternalError') throw outcome.problem.cause ?? outcome.problem;
    if (!overrides.dryRun)
      bindings.set(keyOf(manifest), JSON.parse(JSON.stringify({ id: outcome.id, memory: outcome.memory })));
    return { ...outcome, writes: octopus.writes().slice(before) };
  }

  /** Passes over all of them until each is in sync, and throws if one never is. Gives each one's last outcome. */
  async function apply(...documents) {
    put(...documents);
    const managed = documents.filter((document) => kindOf(document.kind));
    const outcomes = new Map();
    for (let pending = managed, idle = 0; pending.length > 0;) {
      for (const document of pending) outcomes.set(document, await sync(document));
      const left = pending.filter((document) => outcomes.get(document).problem);
      idle = left.length < pending.length || left.some((document) => outcomes.get(document).wrote) ? 0 : idle + 1;
      if (idle > 1) {
        const problems = left.map(
          (document) =>
            `${keyOf(document)}: ${outcomes.get(document).problem.reason}: ${outcomes.get(document).problem.message}`,
        );
        throw new Error(problems.join('\n'));
      }
      pending = left;
    }
    return managed.map((document) => outcomes.get(document));
  }

  async function release(manifest, overrides = {}) {
    const result = await withSpace((space) => engine.release(requestFor(manifest, space, overrides)));
    bindings.delete(keyOf(manifest));
    manifests.delete(keyOf(manifest));
    return result;
  }

  /** What export would show of the object behind a manifest. */
  const view = (manifest, options = {}, binding = {}) =>
    withSpace(async (space) => {
      const { kind, resource, projectId, id } = requestFor(manifest, space, binding);
      const project = projectId && (await space.entry('projects', projectId));
      return (await readBack({ adapter: kind.adapter(resource.spec), space, project, ...options }, id))?.spec;
    });

  /** Gives a task the object behind a manifest, with its parts, and the means to plan from any such document. */
  const planning = (manifest, task) =>
    withSpace(async (space) => {
      const request = requestFor(manifest, space, {});
      const { kind, resource, projectId, id, memory } = request;
      const project = projectId && (await space.entry('projects', projectId));
      const { context } = openContext({ ...request, project, name: resource.name, notes: new Set(memory.children) });
      const stored = await new Documents(kind.adapter(resource.spec), context, resource.spec).load(id, true);
      return task(stored, (doc) => rehearse(request, engine.settings, doc));
    });

  const idOf = (manifest) => bindings.get(keyOf(manifest))?.id;

  return { octopus, person: octopus.person, bindings, put, remove, sync, apply, release, view, planning, idOf };
}
