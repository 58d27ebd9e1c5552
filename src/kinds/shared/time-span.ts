/** Durations, which Octopus holds as .NET prints them: `1.02:30:00` is 26h30m. */
import { durationMs } from '../../api/duration.js';
import { asText } from '../../octopus/index.js';
import type { Codec } from './codecs.js';

export function timeSpanMs(value: unknown): number {
  const parts = /^(?:(\d+)\.)?(\d+):(\d+):([\d.]+)$/.exec(asText(value))?.slice(1) ?? [];
  const [days = 0, hours = 0, minutes = 0, seconds = 0] = parts.map((part) => Number(part ?? 0));
  return Math.round((((days * 24 + hours) * 60 + minutes) * 60 + seconds) * 1000);
}

export function toTimeSpan(ms: number): string {
  const days = Math.floor(ms / 86_400_000);
  const time = new Date(ms % 86_400_000).toISOString().slice(11, ms % 1000 ? 23 : 19);
  return days > 0 ? `${days}.${time}` : time;
}

export function toDuration(ms: number): string {
  const amounts = { h: ms / 3_600_000, m: (ms / 60_000) % 60, s: (ms / 1000) % 60, ms: ms % 1000 };
  const parts = Object.entries(amounts).map(([unit, amount]) => (amount >= 1 ? `${Math.floor(amount)}${unit}` : ''));
  return parts.join('') || '0s';
}

/** @param fallback What a new object has, as `toDuration` spells it. */
export const timeSpan = (key: string, fallback?: string): Codec<string> => ({
  write(value = '0s', doc) {
    if (durationMs(value) !== timeSpanMs(doc[key])) doc[key] = toTimeSpan(durationMs(value));
  },
  read(doc, { terse }) {
    const held = toDuration(timeSpanMs(doc[key]));
    return terse && held === fallback ? undefined : held;
  },
});
