import { InvalidArgumentError, Option, type Command } from 'commander';
import { durationMs } from '../api/duration.js';
import type { OperatorOptions } from '../controller/options.js';
import type { LogLevel } from '../kube/logger.js';

interface Flags extends Omit<
  OperatorOptions,
  | 'allowedUrls'
  | 'watchNamespaces'
  | 'fallbackDelayMs'
  | 'removalDelayMs'
  | 'feedIntervalMs'
  | 'correctionBackoffMs'
  | 'leaseDurationMs'
> {
  allowedUrl?: string[];
  watchNamespaces?: string[];
  fallbackDelay: number;
  removalDelay: number;
  feedInterval: number;
  correctionBackoff: number;
  leaseDuration: number;
  logLevel: LogLevel;
}

function check<T>(value: T, valid: boolean, expected: string): T {
  if (!valid) throw new InvalidArgumentError(`Give ${expected}.`);
  return value;
}

const port = (text: string) => check(Number(text), /^\d+$/.test(text) && Number(text) < 65_536, 'a port, or 0 for off');
const installation = (text: string) =>
  check(
    text,
    /^[\w.-]{1,63}$/.test(text) && text !== 'cli',
    'up to 63 letters, digits, ".", "_" and "-"; "cli" is the command line\'s',
  );
const url = (text: string, earlier: string[] = []) =>
  check([...earlier, text], /^https?:\/\//.test(text) && URL.canParse(text), 'a URL such as https://*.octopus.app');
const list = (text: string) => text.split(/[\s,]+/).filter(Boolean);

function duration(flags: string, description: string, fallback: string, minimumMs: number): Option {
  const parse = (text: string) => {
    const ms = durationMs(text);
    return check(
      ms,
      /^(\d+(ms|s|m|h))+$/.test(text) && ms >= minimumMs,
      `a duration such as ${fallback}, of at least ${minimumMs}ms`,
    );
  };
  return new Option(flags, description).default(parse(fallback), fallback).argParser(parse);
}

export function registerRun(program: Command): void {
  program
    .command('run')
    .description('run the controller, by a kubeconfig or inside the cluster')
    .option('--kubeconfig <path>', 'default: KUBECONFIG, ~/.kube/config, or the pod')
    .addOption(
      new Option('--namespace <name>', "where its Lease and key are (default: the pod's or the kubeconfig's)").env(
        'POD_NAMESPACE',
      ),
    )
    .option('--watch-namespaces <a,b>', 'the namespaces to serve (default: all)', list)
    .option('--no-cluster-connections', 'do not watch or use ClusterOctopusConnections')
    .option('--no-cluster-kinds', 'do not watch or use the other cluster-scoped kinds, such as ClusterOctopusStepGroup')
    .option('--shard-selector <selector>', 'serve only resources whose labels match')
    .option(
      '--installation <name>',
      "its name in ownership markers (default: the kube-system namespace's UID)",
      installation,
    )
    .option('--notice <text>', 'what the ownership marker tells people in Octopus')
    .option('--source-url <url>', 'where the marker sends them to edit')
    .option(
      '--allowed-url <url>',
      'allow only connections and http generators at or below this URL, and let generators reach it on a private address; * may stand in the host; repeatable',
      url,
    )
    .addOption(
      duration(
        '--fallback-delay <duration>',
        "how long a new resource waits for its namespace's default connection before it uses the cluster's",
        '15s',
        0,
      ),
    )
    .addOption(
      duration(
        '--removal-delay <duration>',
        'how long a project set waits before it removes what a generator no longer gives',
        '30s',
        0,
      ),
    )
    .addOption(duration('--feed-interval <duration>', 'how often to read the audit log', '6s', 100))
    .addOption(
      duration(
        '--correction-backoff <duration>',
        'the first pause before undoing a change that keeps coming back; 0s for none',
        '15s',
        0,
      ),
    )
    .option('--no-leader-elect', 'do not take a Lease; only for a single replica')
    .option('--lease-name <name>', 'default: octopus-operator, with a digest of the shard selector')
    .addOption(duration('--lease-duration <duration>', 'how long a silent leader keeps the Lease', '15s', 2_000))
    .option(
      '--bind-address <address>',
      'where the health and metrics ports listen; 0.0.0.0 or :: for every address',
      '127.0.0.1',
    )
    .option('--health-port <port>', '/healthz and /readyz; 0 for off', port, 8081)
    .option('--metrics-port <port>', '/metrics; 0 for off', port, 8080)
    .addOption(
      new Option('--log-level <level>', 'the least severe level logged')
        .choices(['error', 'warn', 'info', 'debug'])
        .default('info'),
    )
    .action(run);

  // The chart's uninstall hook runs this.
  program
    .command('remove-crds', { hidden: true })
    .description("Deletes the operator's CRDs and every resource of their kinds. Changes nothing in Octopus.")
    .option('--kubeconfig <path>', 'default: KUBECONFIG, ~/.kube/config, or the pod')
    .requiredOption('--yes', 'confirm that every resource is to be deleted from this cluster')
    .action(async ({ kubeconfig }: { kubeconfig?: string }) => {
      const { removeCrds } = await import('../controller/remove-crds.js');
      const { createLogger } = await import('../kube/logger.js');
      await removeCrds(kubeconfig, createLogger({ level: 'info' }));
    });
}

async function run({
  allowedUrl = [],
  watchNamespaces = [],
  fallbackDelay,
  removalDelay,
  feedInterval,
  correctionBackoff,
  leaseDuration,
  logLevel,
  ...flags
}: Flags) {
  const { runOperator } = await import('../controller/manager.js');
  const { createLogger } = await import('../kube/logger.js');
  const stop = new AbortController();
  // Only once: a second signal ends the process at once.
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => stop.abort());
  const durations = {
    fallbackDelayMs: fallbackDelay,
    removalDelayMs: removalDelay,
    feedIntervalMs: feedInterval,
    correctionBackoffMs: correctionBackoff,
    leaseDurationMs: leaseDuration,
  };
  await runOperator(
    { ...flags, ...durations, watchNamespaces, allowedUrls: allowedUrl },
    createLogger({ level: logLevel }),
    stop.signal,
  );
}
