// Loaded into the operator with --import. It reports each stretch in which the event loop did not turn.
const EVERY_MS = 20;
const NOTABLE_MS = 30;

const read = () => {
  const { user, system } = process.cpuUsage();
  return { at: performance.now(), cpuMs: (user + system) / 1000 };
};

let last = read();
setInterval(() => {
  const now = read();
  const pauseMs = Math.round(now.at - last.at - EVERY_MS);
  // For the rest of the pause, other processes had the cores.
  const busyMs = Math.min(pauseMs, Math.round(now.cpuMs - last.cpuMs));
  if (pauseMs > NOTABLE_MS) console.log(JSON.stringify({ pauseMs, busyMs, from: Date.now() - pauseMs }));
  last = now;
}, EVERY_MS).unref();
