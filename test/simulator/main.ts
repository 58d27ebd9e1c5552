/** Runs the simulator as a process, and prints its address and keys as one line of JSON. */
import { parseArgs } from 'node:util';
import { CONTRARY_QUIRKS, PROFILES, startSimulator, type ProfileName } from './index.js';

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

function profile(name: string | undefined): ProfileName | undefined {
  if (name === undefined || Object.hasOwn(PROFILES, name)) return name as ProfileName | undefined;
  console.error(`--profile needs one of ${Object.keys(PROFILES).join(', ')}, not '${name}'.`);
  process.exit(2);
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
