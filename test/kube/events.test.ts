import { expect, test } from 'vitest';
import { EventRecorder } from '../../src/kube/events.js';
import { capturedLog } from './captured-log.js';
import { mockApiServer } from './mock-api-server.js';

const subject = (name) => ({ apiVersion: 'v1', kind: 'ConfigMap', metadata: { namespace: 'ns', name, uid: name } });

async function start(handler, options = {}) {
  const server = await mockApiServer(handler);
  const { logger, lines } = capturedLog();
  const recorder = new EventRecorder({ client: server.client, logger, ...options });
  const record = (name, message = 'same') => {
    recorder.record(subject(name), 'Warning', 'Failed', message);
    return recorder.flush(30_000);
  };
  const writes = () => server.calls.map((call) => `${call.request.method} ${call.body.count}`);
  return { ...server, recorder, record, writes, lines };
}
const accept = (call) => call.reply({});

test('limits the writes of each object, and counts what it held back', async () => {
  const { record, writes } = await start(accept, { burst: 2, refillMs: 3_600_000 });
  for (let i = 0; i < 5; i++) await record('a');
  await record('a', 'different');
  await record('b');
  expect(writes()).toEqual(['POST 1', 'PATCH 2', 'POST 1']);
});

test('never lets a warning give way to routine Events', async () => {
  const { recorder, calls } = await start(accept, { maxBacklog: 3, burst: 1, refillMs: 3_600_000 });
  for (const name of 'abcdef') recorder.record(subject(name), 'Normal', 'Created', 'Made');
  for (const name of 'af') recorder.record(subject(name), 'Warning', 'Rejected', 'Refused');
  await recorder.flush(30_000);
  const written = calls.map(({ body }) => `${body.reason} ${body.involvedObject.name}`);
  expect(written).toEqual(['Created a', 'Rejected a', 'Rejected f', 'Created d']);
});

test('writes again once the allowance is back, with the full count', async () => {
  const { record, calls } = await start(accept, { burst: 1, refillMs: 300 });
  let recorded = 0;
  while (calls.length < 2) {
    recorded++;
    await record('a');
    await new Promise((resolve) => setTimeout(resolve, 20));
  }
  expect(calls[1].body.count).toBe(recorded);
});

test('makes an Event again after the server has expired it', async () => {
  const { record, writes } = await start((call) =>
    call.request.method === 'PATCH' ? call.refuse(404, 'NotFound') : accept(call),
  );
  await record('a');
  await record('a');
  expect(writes()).toEqual(['POST 1', 'PATCH 2', 'POST 2']);
});

test('a lost reply makes no second Event', async () => {
  const { record, next } = await start(undefined);
  const flushed = record('a');
  const first = await next();
  first.cut();
  const second = await next();
  expect(second.body.metadata).toEqual(first.body.metadata);
  second.refuse(409, 'AlreadyExists');
  accept(await next());
  expect(await flushed).toBe(true);
});

test('logs a refusal and goes on', async () => {
  const { record, writes, lines } = await start((call) => call.refuse(403, 'Forbidden'));
  await record('a');
  await record('b');
  expect(writes()).toEqual(['POST 1', 'POST 1']);
  expect(lines[0]).toMatchObject({ level: 'warn', name: 'a', error: 'refused: Forbidden' });
});

test('bounds the backlog and the wait behind a server that hangs', async () => {
  const { recorder, next, calls, lines } = await start(undefined, { maxBacklog: 2 });
  for (const name of 'abcdef') recorder.record(subject(name), 'Normal', 'Synced', 'ok');
  expect(await recorder.flush(50)).toBe(false);
  for (let i = 0; i < 3; i++) accept(await next());
  expect(await recorder.flush(30_000)).toBe(true);
  expect(calls.map((call) => call.body.involvedObject.name)).toEqual(['a', 'b', 'c']);
  expect(lines).toHaveLength(1);
});

test('shortens a long message between characters', async () => {
  const { record, calls } = await start(accept);
  await record('a', '😀'.repeat(5000));
  expect(calls[0].body.message).toBe(`${'😀'.repeat(510)}...`);
});
