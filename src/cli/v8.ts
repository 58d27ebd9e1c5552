/** Settings of the JavaScript engine, which are for the whole process. None changes how it collects garbage. */
import { PerformanceObserver } from 'node:perf_hooks';
import { getHeapSpaceStatistics, setFlagsFromString } from 'node:v8';

/** The space for new objects doubles until it holds this much, which is at about 8 MiB. Node.js 24 would go on to 64. */
const NEW_SPACE_BYTES = 6 * 2 ** 20;

function isNewSpaceSmall(): boolean {
  const space = getHeapSpaceStatistics().find(({ space_name }) => space_name === 'new_space');
  return !space || space.space_used_size + space.space_available_size < NEW_SPACE_BYTES;
}

/** The size of that space can be set only before Node.js starts, but whether it grows can be set at any time. */
const letNewSpaceGrow = (mayGrow: boolean) => setFlagsFromString(`--semi-space-growth-factor=${mayGrow ? 2 : 1}`);

/**
 * For the operator. V8 sizes its heap for the machine, not for what is live.
 * @param load Loads the operator's code, in one turn of the event loop in which that space would grow unseen.
 */
export async function boundHeap<T>(load: () => Promise<T>): Promise<T> {
  // By default the heap may grow to four times what is live.
  setFlagsFromString('--heap-growing-percent=30');
  let mayGrow = false;
  letNewSpaceGrow(mayGrow);
  const loaded = await load();
  // V8 shrinks it at rest, and then it must be free to grow again.
  new PerformanceObserver(() => {
    if (mayGrow !== isNewSpaceSmall()) letNewSpaceGrow((mayGrow = !mayGrow));
  }).observe({ entryTypes: ['gc'] });
  return loaded;
}

/** For a command that lasts seconds: room for new objects at once, and optimised code sooner. */
export function favourShortRun(): void {
  setFlagsFromString('--semi-space-growth-factor=16');
  setFlagsFromString('--no-turbo-inlining');
}
