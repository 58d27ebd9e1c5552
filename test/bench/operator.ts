/** One operator process, and what can be measured of it from outside. */
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { startOperator, type OperatorProcessOptions } from '../cluster/operator.js';
import { freePorts } from '../cluster/process.js';
import { cpuSeconds, peakMiB } from './measure.js';

const PROBE = fileURLToPath(new URL('pause-probe.js', import.meta.url));
/** As Prometheus is usually set up. */
const SCRAPE_MS = 30_000;
/** The share of a core below which it has nothing left to do but follow the audit log. */
const AT_REST = 0.1;

export type Operator = Awaited<ReturnType<typeof launch>>;

export async function launch({ flags = [], nodeFlags = [], ...options }: OperatorProcessOptions) {
  const [port] = await freePorts(1);
  const operator = startOperator({
    ...options,
    flags: [...flags, '--metrics-port', String(port)],
    nodeFlags: [...nodeFlags, '--import', PROBE],
  });
  const scrape = () =>
    fetch(`http://127.0.0.1:${port}/metrics`)
      .then((reply) => reply.text())
      .catch(() => {});
  const scraping = setInterval(scrape, SCRAPE_MS).unref();
  const lines = (text: string) =>
    operator
      .log()
      .split('\n')
      .filter((line) => line.includes(text))
      .map((line) => JSON.parse(line));

  return {
    hasLogged: (text: string) => operator.log().includes(text),
    cpu: () => cpuSeconds(operator.pid),
    /** Its processor time, once the work under way is done. */
    async cpuAtRest() {
      for (let before = await cpuSeconds(operator.pid); ;) {
        await sleep(1000);
        const now = await cpuSeconds(operator.pid);
        if (!(now - before > AT_REST)) return now;
        before = now;
      }
    },
    /** Ends it, and gives the figures of its life. Pauses count once it has loaded its code and opened a port. */
    async stop(signal?: NodeJS.Signals) {
      clearInterval(scraping);
      const loadedAt = Date.parse(lines('Serving metrics')[0]?.timestamp);
      const pauses = lines('"pauseMs"').filter(({ from }) => from >= loadedAt);
      const figures = {
        peakMiB: await peakMiB(operator.pid),
        longestPauseMs: Math.max(0, ...pauses.map(({ pauseMs }) => pauseMs)),
        leasesLost: lines('Stopped leading').length,
      };
      await operator.stop(signal);
      return figures;
    },
  };
}
