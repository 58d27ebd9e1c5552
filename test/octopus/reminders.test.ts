import { expect, it, onTestFinished, vi } from 'vitest';
import { Reminders } from '../../src/octopus/feed/reminders.js';

it('gathers ids, backs off while the trouble lasts, and starts afresh after it', () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const heard: string[] = [];
  const reminders = new Reminders((id) => heard.push(id));
  function waitAfter(notBefore?: number) {
    const began = performance.now();
    reminders.add(['a'], notBefore);
    reminders.add(['a', 'b']);
    vi.runAllTimers();
    expect(heard.splice(0)).toEqual(['a', 'b']);
    return Math.round((performance.now() - began) / 1000);
  }

  expect(Array.from({ length: 10 }, () => waitAfter())).toEqual([2, 4, 8, 16, 32, 64, 128, 256, 300, 300]);
  vi.advanceTimersByTime(600_000);
  expect(waitAfter()).toBe(2);
  expect(waitAfter(performance.now() + 60_000)).toBe(60);
});
