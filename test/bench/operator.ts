/** One operator process, and what can be measured of it from outside. */
import { readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { parse } from 'yaml';
import { chartDir } from '../cluster/chart.js';
import { follow, startOperator, type OperatorProcessOptions } from '../cluster/operator.js';
import { freePorts } from '../cluster/process.js';
import type { Image } from '../image/image.js';
import { asInPod } from '../image/pod.js';
import { cpuSeconds, peakMiB, until } from './measure.js';

const PROBE = fileURLToPath(new URL('pause-probe.js', import.meta.url));
/** As Prometheus is usually set up. */
const SCRAPE_MS = 30_000;
/** The share of a core below which it has nothing left to do but follow the audit log. */
const AT_REST = 0.1;

export type Operator = Awaited<ReturnType<typeof launch>>;

/** In the image, with the chart's memory limit. The bundle takes the place of the image's own, so that any can be measured. */
async function startInImage(image: Image, { cli, kubeconfig, flags = [], nodeFlags }: OperatorProcessOptions) {
  const { resources } = parse(readFileSync(join(chartDir, 'values.yaml'), 'utf8'));
  const args = ['run', '--health-port', '0', ...flags];
  const pod = asInPod({ args, resources }, kubeconfig, dirname(kubeconfig));
  const mounts = { ...pod.mounts, '/app': dirname(resolve(cli)), [PROBE]: PROBE };
  const container = image.start({ ...pod, nodeFlags, mounts });
  const operator = follow(container.child, container.kill);
  await until('the container', operator.log);
  return { ...operator, pid: await container.pid() };
}

export async function launch({
  image,
  flags = [],
  nodeFlags = [],
  ...options
}: OperatorProcessOptions & { image?: Image }) {
  const [port] = await freePorts(1);
  const start = image ? startInImage.bind(null, image) : startOperator;
  const operator = await start({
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
