import winston from 'winston';

export type LogLevel = 'error' | 'warn' | 'info' | 'debug';
export type LogFields = Record<string, unknown>;

/** A structured logger. Keep the message constant and put what varies in the fields. */
export interface Logger {
  error(message: string, fields?: LogFields): void;
  warn(message: string, fields?: LogFields): void;
  info(message: string, fields?: LogFields): void;
  debug(message: string, fields?: LogFields): void;
  /** A logger that adds these fields to every line. */
  child(fields: LogFields): Logger;
}

export interface LoggerOptions {
  /** The least severe level that is written. Default: info. */
  level?: LogLevel;
  /** Default: standard error. */
  stream?: NodeJS.WritableStream;
}

const MAX_FIELD_DEPTH = 6;

/** Creates a logger that writes one JSON object a line. */
export function createLogger({ level = 'info', stream = process.stderr }: LoggerOptions = {}): Logger {
  const sink = winston.createLogger({
    level,
    format: winston.format.json({ deterministic: false }),
    transports: [new winston.transports.Stream({ stream, eol: '\n' })],
  });
  return withContext(sink, {});
}

/** A logger that writes nothing. */
export const silentLogger: Logger = {
  error() {},
  warn() {},
  info() {},
  debug() {},
  child: () => silentLogger,
};

function withContext(sink: winston.Logger, context: LogFields): Logger {
  const at = (level: LogLevel) => (message: string, fields?: LogFields) => {
    if (!sink.isLevelEnabled(level)) return;
    const head = { timestamp: new Date().toISOString(), level, message };
    // An error passes for a set of fields, and spreading it would bring out just what must stay in.
    const own = fields instanceof Error ? { error: fields } : fields;
    // The head leads the line, and comes again so that no field can replace it.
    sink.log({ ...head, ...plainFields({ ...context, ...own }, 0), ...head });
  };
  return {
    error: at('error'),
    warn: at('warn'),
    info: at('info'),
    debug: at('debug'),
    child: (fields) => withContext(sink, { ...context, ...fields }),
  };
}

function plainFields(fields: object, depth: number): LogFields {
  return Object.fromEntries(Object.entries(fields).map(([key, value]) => [key, plain(value, depth + 1)]));
}

/**
 * HTTP clients hang the whole request, credentials included, on their errors, and some offer it through `toJSON`.
 * So errors are cut down, at any depth, before the serialiser sees them.
 */
function plain(value: unknown, depth: number): unknown {
  if (value instanceof Error) return { name: value.name, message: value.message, stack: value.stack };
  if (typeof value !== 'object' || value === null || value instanceof Date) return value;
  if (depth > MAX_FIELD_DEPTH) return '[too deep]';
  return Array.isArray(value) ? value.map((item) => plain(item, depth + 1)) : plainFields(value, depth);
}
