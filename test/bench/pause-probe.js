// Loaded into the operator with --import. It reports each stretch in which the event loop did not turn.
const EVERY_MS = 20;
const NOTABLE_MS = 30;

let last = performance.now();
setInterval(() => {
  const now = performance.now();
  const pauseMs = Math.round(now - last - EVERY_MS);
  if (pauseMs > NOTABLE_MS) console.log(JSON.stringify({ pauseMs, from: Date.now() - pauseMs }));
  last = now;
}, EVERY_MS).unref();
