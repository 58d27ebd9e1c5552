import pLimit, { type LimitFunction } from 'p-limit';

/** Runs at most `concurrency` tasks of each key at once, in the order in which they came. */
export function limitByKey(concurrency: number) {
  const queues = new Map<string, { limit: LimitFunction; tasks: number }>();
  /** Most keys are used once, and to make a queue costs more than to use it. */
  const idle: LimitFunction[] = [];
  return async <T>(key: string, task: () => Promise<T>): Promise<T> => {
    const queue = queues.get(key) ?? { limit: idle.pop() ?? pLimit(concurrency), tasks: 0 };
    queues.set(key, queue);
    queue.tasks++;
    try {
      return await queue.limit(task);
    } finally {
      if (--queue.tasks === 0) {
        queues.delete(key);
        idle.push(queue.limit);
      }
    }
  };
}
