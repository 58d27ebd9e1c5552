/** Runs the simulator as a process, and prints its address and keys as one line of JSON. */
import { readFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { CONTRARY_QUIRKS, DEFAULT_QUIRKS, PROFILES, startSimulator, type Profile, type ProfileName } from './index.js';

const { values } = parseArgs({
  options: {
    port: { type: 'string', default: '0' },
    'latency-ms': { type: 'string', default: '0' },
    /** Requests a minute, as `RATE` or `BURST/RATE`. */
    'rate-limit': { type: 'string' },
    'api-key': { type: 'string' },
    'user-api-key': { type: 'string' },
    profile: { type: 'string' },
    contrary: { type: 'boolean', default: false },
  },
});

function number(flag: string, value: string): number {
  if (/^\d+$/.test(value)) return Number(value);
  console.error(`--${flag} needs a whole number, not '${value}'.`);
  process.exit(2);
}

function report(file: string): Profile {
  const read = JSON.parse(readFileSync(file, 'utf8'));
  if (!read?.quirks) throw new Error('It has no quirks.');
  const unknown = Object.keys(read.quirks).find((name) => !Object.hasOwn(DEFAULT_QUIRKS, name));
  if (unknown) throw new Error(`There is no quirk named '${unknown}'.`);
  return read;
}

function profile(name: string | undefined): ProfileName | Profile | undefined {
  if (name === undefined || Object.hasOwn(PROFILES, name)) return name as ProfileName | undefined;
  try {
    return report(name);
  } catch (error) {
    const choices = `one of ${Object.keys(PROFILES).join(', ')}, or a file from doctor --probe -o`;
    console.error(`--profile needs ${choices}, not '${name}'. ${(error as Error).message}`);
    process.exit(2);
  }
}

const limit = values['rate-limit']?.split('/').map((part) => number('rate-limit', part));

const { url, apiKey, userApiKey, close } = await startSimulator({
  port: number('port', values.port),
  latencyMs: number('latency-ms', values['latency-ms']),
  rateLimit: limit?.[0] ? { burst: limit[0], perMinute: limit.at(-1)! } : null,
  apiKey: values['api-key'],
  userApiKey: values['user-api-key'],
  profile: profile(values.profile),
  quirks: values.contrary ? CONTRARY_QUIRKS : {},
});

console.log(JSON.stringify({ url, apiKey, userApiKey }));
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => void close().then(() => process.exit()));
