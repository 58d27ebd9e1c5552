import { Writable } from 'node:stream';
import { createLogger, type LogFields, type LogLevel } from '../../src/kube/logger.js';

/** A real logger, and the lines it has written. */
export function capturedLog(level: LogLevel = 'debug') {
  const lines: LogFields[] = [];
  const stream = new Writable({
    write(line: Buffer, _encoding, done) {
      lines.push(JSON.parse(line.toString()) as LogFields);
      done();
    },
  });
  return { lines, logger: createLogger({ level, stream }) };
}
