/** A simulated Octopus whose whole state can be saved as JSON, and loaded by a simulator that has since grown. */
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { createControls } from '../simulator/controls.js';
import { ApiError } from '../simulator/core/errors.js';
import { asSet, isObject, isSet, plain, Secret, TagRef, VariableSecret } from '../simulator/core/values.js';
import { World } from '../simulator/core/world.js';
import { readBody } from '../simulator/core/write.js';
import { callAs, dispatch } from '../simulator/http/api.js';
import { Front } from '../simulator/http/front.js';
import type { Quirks } from '../simulator/index.js';
import { KINDS } from '../simulator/kinds/index.js';
import { seed } from '../simulator/seed.js';

export const API_KEY = 'API-UPGRADE';

export type State = ReturnType<typeof save>;
export type StoredServer = Awaited<ReturnType<typeof startStoredServer>>;

function encode(value) {
  if (value instanceof Secret) return { [value instanceof VariableSecret ? '$variable' : '$secret']: value.value };
  if (value instanceof TagRef) return { $tag: value.id };
  if (isSet(value)) return { $set: value.map(encode) };
  if (Array.isArray(value)) return value.map(encode);
  return isObject(value) ? Object.fromEntries(Object.entries(value).map(([key, item]) => [key, encode(item)])) : value;
}

function decode(value, world: World) {
  const tagName = (id: string) =>
    world.store.find('TagSet', id.split('/')[0])?.Tags.find((tag) => tag.Id === id)?.CanonicalTagName;
  return JSON.parse(JSON.stringify(value), (_key, item) => {
    if (!isObject(item)) return item;
    if ('$secret' in item) return new Secret(item.$secret);
    if ('$variable' in item) return new VariableSecret(item.$variable);
    if ('$tag' in item) return new TagRef(item.$tag, tagName);
    return '$set' in item ? asSet(item.$set) : item;
  });
}

const save = (world: World, quirks: Partial<Quirks>) => ({
  installationId: world.installationId as string,
  quirks,
  kinds: KINDS.map(({ name }) => name),
  entries: world.store.entries().map(({ kind, doc, refs }) => ({ kind, doc: encode(doc), refs: [...refs] })),
  history: encode([...world.history]),
  audit: encode(world.audit.entries),
});

function fillIn(doc, defaults): void {
  if (typeof doc !== 'object' || typeof defaults !== 'object' || !doc || !defaults) return;
  for (const [key, value] of Object.entries(defaults)) {
    if (key in doc) fillIn(doc[key], value);
    else doc[key] = value;
  }
}

/** Gives each document the defaults of the fields that the simulator has gained, as a server's upgrade does. */
function migrate(world: World, user): void {
  for (const { kind, doc, refs } of world.store.entries()) {
    const { shape } = world.kind(kind);
    const write = {
      ...callAs(world, user),
      ...(doc.SpaceId && { spaceId: doc.SpaceId }),
      body: plain(doc),
      previous: doc,
    };
    try {
      const found = new Set(refs);
      fillIn(doc, readBody(write, typeof shape === 'function' ? shape(write) : shape, doc, found));
      world.store.put(kind, doc, found);
    } catch (error) {
      // What was stored stays, also where a new rule would refuse it.
      if (!(error instanceof ApiError)) throw error;
    }
  }
}

function load(world: World, state: State, user): void {
  const { store } = world;
  Object.assign(world, { installationId: state.installationId });
  // Kinds that the simulator has gained keep what a new server has of them.
  for (const { kind, doc } of store.entries()) if (state.kinds.includes(kind)) store.remove(doc.Id);
  for (const { kind, doc, refs } of state.entries) store.put(kind, decode(doc, world), new Set(refs));
  for (const [id, versions] of decode(state.history, world)) world.history.set(id, versions);
  world.audit.entries.splice(0, Infinity, ...decode(state.audit, world));
  migrate(world, user);

  const highest = new Map<string, number>();
  for (const [, prefix, number] of JSON.stringify(state).matchAll(/"[Ii]d":"(?:[^"]*\/)?([A-Za-z]+)-(\d+)"/g))
    highest.set(prefix, Math.max(Number(number), highest.get(prefix) ?? 0));
  for (const [prefix, number] of highest) while (Number(store.nextId(prefix).split('-')[1]) < number);
}

/** Without a state, it is a new server. */
export async function startStoredServer(state?: State, { quirks = state?.quirks ?? {} } = {}) {
  const world = new World(KINDS, '', 0);
  const { service, person, space } = seed(world);
  const front = new Front(world);
  const { configure, addKey, documents, writes } = createControls(world, front, service, person);
  configure({ quirks, logBodies: true });
  if (state) load(world, state, person);
  addKey({ key: API_KEY });

  const server = createServer({ keepAliveTimeout: 130_000 }, front.handle.bind(front));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const send = (method: string, path: string, body?) =>
    plain(dispatch(callAs(world, person), method, `/api/${space.Id}/${path}`, '', body).body);

  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    documents,
    /** Each request that could have changed something, as its method and path. */
    writes: () => writes().map(({ method, path }) => `${method} ${path}`),
    named: (kind: string, name: string) =>
      documents().find((each) => each.kind === kind && each.doc.Name === name)!.doc,
    /** A person changes a document of the first space. */
    edit(path: string, change: (doc) => unknown): void {
      const doc = send('GET', path);
      change(doc);
      send('PUT', path, doc);
    },
    save: () => save(world, quirks),
    async close(): Promise<void> {
      const closed = once(server.close(), 'close');
      server.closeAllConnections();
      await closed;
    },
  };
}
