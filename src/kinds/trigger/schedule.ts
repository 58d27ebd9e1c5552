import { DAYS, type Schedule } from '../../api/trigger.js';
import { compact, type Mapping } from '../../engine/index.js';
import { asText, asTexts, type Doc } from '../../octopus/index.js';
import * as codec from '../shared/codecs.js';
import type { Codec, Shape } from '../shared/codecs.js';
import { variant, whole } from './variant.js';

type Day = (typeof DAYS)[number];

/** Octopus takes a date and time, and uses only the time, on the clock of the schedule's zone. */
function time(key: string, fallback?: string): Codec<string> {
  const held = (filter: Doc) => /T(\d\d:\d\d)/.exec(asText(filter[key]))?.[1];
  return {
    write(value = fallback, filter) {
      if (value !== held(filter)) filter[key] = `2020-01-01T${value}:00`;
    },
    read: (filter, { terse }) => (terse && held(filter) === fallback ? undefined : held(filter)),
  };
}

const daysOfWeek: Codec<Day[]> = {
  write: (days = [...DAYS], filter) => void (filter.DaysOfWeek = [...new Set(days)]),
  read(filter, { terse }) {
    const days = DAYS.filter((day) => asTexts(filter.DaysOfWeek).includes(day));
    return terse && days.length === DAYS.length ? undefined : days;
  },
};

type Continuous = NonNullable<Schedule['continuous']>;

const interval: Mapping<Continuous> = {
  write({ hourInterval, minuteInterval }, filter) {
    if (hourInterval) Object.assign(filter, { Interval: 'OnceHourly', HourInterval: hourInterval });
    else Object.assign(filter, { Interval: 'OnceEveryMinute', MinuteInterval: minuteInterval });
  },
  read({ Interval, HourInterval, MinuteInterval }) {
    const hourInterval = Interval === 'OnceDaily' ? 24 : Number(HourInterval);
    return Interval === 'OnceEveryMinute' ? { minuteInterval: Number(MinuteInterval) } : { hourInterval };
  },
};

type Monthly = NonNullable<Schedule['monthly']>;

const dayInMonth: Mapping<Monthly> = {
  write({ dateOfMonth, dayOfWeek, dayNumberOfMonth = '1' }, filter) {
    if (dateOfMonth) Object.assign(filter, { MonthlyScheduleType: 'DateOfMonth', DateOfMonth: dateOfMonth });
    else
      Object.assign(filter, {
        MonthlyScheduleType: 'DayOfMonth',
        DayOfWeek: dayOfWeek,
        DayNumberOfMonth: dayNumberOfMonth,
      });
  },
  read: (filter) =>
    filter.MonthlyScheduleType === 'DateOfMonth'
      ? { dateOfMonth: asText(filter.DateOfMonth) }
      : ({ dayOfWeek: filter.DayOfWeek, dayNumberOfMonth: filter.DayNumberOfMonth } as Partial<Monthly>),
};

const cron: Mapping<string> = {
  write: (expression, filter) => void (filter.CronExpression = expression),
  read: (filter) => asText(filter.CronExpression),
};

const forms: Shape<Schedule> = {
  cron: variant('Filter', 'CronExpressionSchedule', cron),
  daily: variant('Filter', 'OnceDailySchedule', whole({ startTime: time('StartTime'), daysOfWeek })),
  continuous: variant(
    'Filter',
    'ContinuousDailySchedule',
    codec.combine(
      codec.unlessSame(interval),
      whole<Continuous>({ runAfter: time('RunAfter', '00:00'), runUntil: time('RunUntil', '23:59'), daysOfWeek }),
    ),
  ),
  monthly: variant(
    'Filter',
    'DaysPerMonthSchedule',
    codec.combine(whole<Monthly>({ startTime: time('StartTime') }), dayInMonth),
  ),
};

const timezone = codec.inside('Filter', codec.text('Timezone', 'UTC'));

export const schedule: Codec<Schedule> = {
  async write(value = {}, trigger, context) {
    await codec.writeFields(forms, value, trigger, context, 'keep');
    await timezone.write(value.timezone, trigger, context, 'default');
  },
  async read(trigger, context) {
    const form = await codec.readFields(forms, trigger, context);
    if (Object.keys(form).length === 0) return undefined;
    return compact({ ...form, timezone: await timezone.read(trigger, context) });
  },
};
