import { expect, test } from 'vitest';
import { capturedLog } from './captured-log.js';

test('writes the fields of the line and of every parent, from the chosen level up', () => {
  const { logger, lines } = capturedLog('info');
  const child = logger.child({ kind: 'A' }).child({ name: 'b' });
  child.debug('hidden');
  child.info('100%s\nsure', { count: 2 });
  logger.warn('plain');
  expect(lines).toEqual([
    { timestamp: expect.any(String), level: 'info', message: '100%s\nsure', kind: 'A', name: 'b', count: 2 },
    { timestamp: expect.any(String), level: 'warn', message: 'plain' },
  ]);
});

test('a field cannot replace the level or the message', () => {
  const { logger, lines } = capturedLog();
  logger.error('real', { level: 'debug', message: 'other' });
  expect(lines).toMatchObject([{ level: 'error', message: 'real' }]);
});

test('an error shows its name, message and stack and nothing else, wherever it is', () => {
  const { logger, lines } = capturedLog();
  const error = Object.assign(new TypeError('boom', { cause: 'planted' }), {
    config: { headers: { key: 'planted' } },
    toJSON: () => 'planted',
  });
  logger.child({ inherited: error }).error('failed', { error, nested: [{ error }] });
  logger.error('given as the fields', error);
  expect(lines[0].error).toEqual({ name: 'TypeError', message: 'boom', stack: error.stack });
  expect(lines[1].error).toEqual(lines[0].error);
  expect(JSON.stringify(lines)).not.toContain('planted');
});

test('survives a cycle and a big integer', () => {
  const { logger, lines } = capturedLog();
  const loop = {};
  loop.self = loop;
  logger.info('odd', { loop, big: 1n });
  expect(JSON.stringify(lines)).toContain('[too deep]');
});
