/** When a freeze applies. Times are compared as instants, and shown in UTC. */
import type { FreezeSpec, Recurrence } from '../../api/deployment-freeze.js';
import { DAYS } from '../../api/trigger.js';
import { compact, type Mapping } from '../../engine/index.js';
import { asDoc, asText, asTexts, isDoc, type Doc } from '../../octopus/index.js';
import * as codec from '../shared/codecs.js';
import type { Codec } from '../shared/codecs.js';

function inUtc(time: unknown): string | undefined {
  const ms = Date.parse(asText(time));
  return Number.isNaN(ms) ? undefined : new Date(ms).toISOString().replace('.000Z', 'Z');
}

/** The same instant stays as Octopus spells it. */
const spelt = (wanted: string | undefined, held: unknown) => (inUtc(wanted) === inUtc(held) ? held : wanted);

const instant = (key: string): Codec<string> => ({
  write: (value, doc) => void (doc[key] = spelt(value, doc[key])),
  read: (doc) => inUtc(doc[key]),
});

function offsetOf(time: string): number {
  const [, sign, hours = 0, minutes = 0] = /([+-])(\d\d):(\d\d)$/.exec(time) ?? [];
  return (sign === '-' ? -1 : 1) * (Number(hours) * 60 + Number(minutes)) || 0;
}

/** Octopus wants the week to begin on Sunday. */
const WEEK = [...DAYS.slice(-1), ...DAYS.slice(0, -1)];

function schedule(recurrence: Recurrence, start: string, held: Doc): Doc {
  const { frequency, every = 1, daysOfWeek = [], dateOfMonth, dayOfWeek, until, occurrences } = recurrence;
  return {
    ...held,
    Type: frequency,
    Unit: every,
    UserUtcOffsetInMinutes: recurrence.utcOffsetMinutes ?? held.UserUtcOffsetInMinutes ?? offsetOf(start),
    DaysOfWeek: WEEK.filter((day) => daysOfWeek.includes(day)),
    MonthlyScheduleType: dateOfMonth ? 'DateOfMonth' : dayOfWeek ? 'DayOfMonth' : null,
    DateOfMonth: dateOfMonth ?? null,
    DayOfWeek: dayOfWeek ?? null,
    DayNumberOfMonth: dayOfWeek ? (recurrence.dayNumberOfMonth ?? '1') : null,
    EndType: until ? 'OnDate' : occurrences ? 'AfterOccurrences' : 'Never',
    EndOnDate: until ? spelt(until, held.EndOnDate) : null,
    EndAfterOccurrences: occurrences ?? 0,
  };
}

/** Octopus may keep members that its type no longer uses, and those are no part of the view. */
function recurrenceOf(held: Doc, terse: boolean): Recurrence {
  const monthly = held.Type === 'Monthly' && held.MonthlyScheduleType;
  const unlessDefault = (value: unknown, fallback: number) =>
    terse && Number(value ?? fallback) === fallback ? undefined : Number(value ?? fallback);
  // The .NET client has the days as flags, which are written with commas between them.
  const days = asTexts([held.DaysOfWeek].flat()).flatMap((each) => each.split(/, ?/));
  return compact({
    frequency: held.Type,
    every: unlessDefault(held.Unit, 1),
    daysOfWeek: held.Type === 'Weekly' ? DAYS.filter((day) => days.includes(day)) : undefined,
    dateOfMonth: monthly === 'DateOfMonth' ? held.DateOfMonth : undefined,
    dayOfWeek: monthly === 'DayOfMonth' ? held.DayOfWeek : undefined,
    dayNumberOfMonth: monthly === 'DayOfMonth' ? held.DayNumberOfMonth : undefined,
    until: held.EndType === 'OnDate' ? inUtc(held.EndOnDate) : undefined,
    occurrences: held.EndType === 'AfterOccurrences' ? held.EndAfterOccurrences : undefined,
    utcOffsetMinutes: unlessDefault(held.UserUtcOffsetInMinutes, 0),
  }) as Recurrence;
}

const recurrence: Mapping<FreezeSpec> = {
  write({ recurrence: wanted, start }, doc) {
    if (wanted) doc.RecurringSchedule = wanted.frequency ? schedule(wanted, start, asDoc(doc.RecurringSchedule)) : null;
  },
  read({ RecurringSchedule: held }, { terse }) {
    if (isDoc(held)) return { recurrence: recurrenceOf(held, terse) };
    return terse ? {} : { recurrence: {} };
  },
};

export const times = codec.combine(
  codec.fields<FreezeSpec>({ start: instant('Start'), end: instant('End') }),
  codec.unlessSame(recurrence),
);

/** Octopus copies the first window into the schedule. Sent back, that could outlive a change of the times. */
export function withoutCopiedTimes(freeze: Doc): Doc {
  if (!isDoc(freeze.RecurringSchedule)) return freeze;
  const { StartDate: _start, EndDate: _end, ...RecurringSchedule } = freeze.RecurringSchedule;
  return { ...freeze, RecurringSchedule };
}
