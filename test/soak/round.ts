/** Many seeds side by side, sharing two replicas of the operator and all that befalls those and the API server. */
import { setTimeout as sleep } from 'node:timers/promises';
import { GROUP } from '../../src/api/meta.js';
import { definitions } from '../../src/api/registry.js';
import { operatorNamespace } from '../cluster/chart.js';
import type { ControlPlane } from '../cluster/control-plane.js';
import type { Sample } from '../support/samples.js';
import { Departures } from './departures.js';
import { dice } from './dice.js';
import { connect } from './kube.js';
import { Replicas } from './replicas.js';
import type { Play } from './stage.js';
import { Survival } from './survival.js';
import type { Tally } from './tally.js';
import { Trial } from './trial.js';

const FLAGS = ['--correction-backoff', '0s', '--removal-delay', '1s', '--log-level', 'debug'];
/** How long a kill waits for a write to meet. */
const AIM_MS = 20_000;
const DISRUPTIONS = 'Faults of the cluster';

export const PARTS = ['edits', 'deletions', 'upheavals'] as const;
type Part = (typeof PARTS)[number];

export interface Setting {
  cluster: ControlPlane;
  cli: string;
  operatorKubeconfig: string;
  samples: Sample[];
  tally: Tally;
  patienceMs: number;
  leaseSeconds: number;
  only?: Part;
  /** Seeds from that number on go without that part. */
  below?: Partial<Record<Part, number>>;
  progress(text: string): void;
}

export interface Failure {
  seed: number;
  findings: string[];
  /** What the run did, what the operator asked of Octopus, and what it logged, in order of time. */
  trace: string[];
}

export class Round {
  readonly #trials: Trial[] = [];
  readonly #departures: Departures[] = [];
  readonly #survivals: Survival[] = [];
  /** All of those, by namespace. */
  readonly #plays = new Map<string, Play>();
  readonly #lease;
  readonly #kube;
  readonly #replicas: Replicas;
  readonly #dice;
  readonly #feedMs: number;
  #onWrite?: () => void;
  #led = false;
  #restarted = false;

  constructor(
    private readonly seeds: number[],
    private readonly setting: Setting,
  ) {
    const { cluster, cli, operatorKubeconfig: kubeconfig } = setting;
    // Each seed has a feed of its own, and polling them all must leave the operator time to work.
    this.#feedMs = Math.min(500 + seeds.length * 60, 6_000);
    this.#dice = dice('round', seeds[0]);
    this.#lease = { kind: 'Lease', metadata: { name: `from-${seeds[0]}` } };
    this.#kube = connect(cluster.kubeconfig, { round: `from-${seeds[0]}` }, (resource) =>
      this.#plays.get(resource.metadata.namespace)?.observe(resource),
    );
    // Each round is a shard, so that its operator leaves the resources of earlier rounds alone.
    this.#replicas = new Replicas({
      cli,
      kubeconfig,
      flags: [
        ...FLAGS,
        '--feed-interval',
        `${this.#feedMs}ms`,
        '--lease-duration',
        `${setting.leaseSeconds}s`,
        '--lease-name',
        this.#lease.metadata.name,
        '--shard-selector',
        this.#kube.labelSelector,
      ],
    });
  }

  async run(): Promise<Failure[]> {
    // Every seed asks often, and the answer takes a search of the logs.
    const looking = setInterval(() => (this.#led = !!this.#replicas.leader), 500);
    try {
      await this.#start();
      await this.#create();
      await this.#disturb();
      return await this.#verdict();
    } finally {
      clearInterval(looking);
      await this.#replicas.stop();
      await Promise.all([...this.#plays.values()].map(({ octopus }) => octopus.close()));
      await this.#kube.close();
    }
  }

  async #start(): Promise<void> {
    const stage = {
      kube: this.#kube,
      tally: this.setting.tally,
      patienceMs: this.setting.patienceMs,
      onWrite: () => this.#onWrite?.(),
      isLed: () => this.#led,
      hasRestarted: () => this.#restarted,
    };
    const { only, below } = this.setting;
    for (const seed of this.seeds) {
      const has = (part: Part) => part === (only ?? part) && seed < (below?.[part] ?? Infinity);
      if (has('edits')) this.#trials.push(await Trial.start(seed, this.setting.samples, stage));
      if (has('deletions')) this.#departures.push(await Departures.start(seed, stage));
      if (has('upheavals')) this.#survivals.push(await Survival.start(seed, stage));
    }
    for (const play of [...this.#trials, ...this.#departures, ...this.#survivals])
      this.#plays.set(play.namespace, play);
    await this.#until(() => this.#replicas.ready);
  }

  async #create(): Promise<void> {
    const disrupted = this.#disrupt(() => this.#killLeader());
    await Promise.all([
      disrupted,
      this.#each('created', this.#trials, (trial) => this.#act(trial, trial.create(), disrupted)),
      this.#each('holdings created', this.#departures, (departures) => departures.create()),
      this.#each('works created', this.#survivals, (survival) => survival.sync()),
    ]);
  }

  /** Each seed goes at its own pace, but its last act waits until the cluster is left alone. */
  async #disturb(): Promise<void> {
    await Promise.all(sound(this.#trials).map((trial) => trial.furnish('first')));
    const disrupted = this.#disrupt(
      () => this.#killLeader(),
      () => this.#restartApiServer(),
    );
    const edit = async (trial: Trial) => {
      await this.#act(trial, trial.disturb('edit'), disrupted);
      if (trial.book.failures.size > 0) return;
      // A new leader looks at everything, which would hide a wake-up that was missed.
      await trial.furnish('second');
      await this.#act(trial, trial.disturb('edit under one leader'));
    };
    await Promise.all([
      disrupted,
      this.#each('edited twice', this.#trials, edit),
      this.#each('deleted and restored', this.#departures, (departures) => departures.run()),
      this.#each('upheavals survived', this.#survivals, (survival) => survival.run()),
    ]);
  }

  async #act(trial: Trial, ...moves: Promise<void>[]): Promise<void> {
    await Promise.all(moves);
    await trial.catchUp();
    await trial.settle(this.#feedMs + 1_500);
  }

  async #each<T extends Play>(done: string, plays: T[], work: (play: T) => Promise<void>): Promise<void> {
    const { progress } = this.setting;
    const began = Date.now();
    const seconds = await Promise.all(
      sound(plays).map(async (play) => {
        await work(play);
        const [failure] = play.book.failures;
        if (failure) progress(`  seed ${play.seed}: ${failure.slice(0, 200)}`);
        return Math.round((Date.now() - began) / 1000);
      }),
    );
    seconds.sort((a, b) => a - b);
    if (seconds.length > 0) progress(`  ${done}: half in ${seconds[seconds.length >> 1]}s, all in ${seconds.at(-1)}s`);
  }

  async #disrupt(...disruptions: (() => Promise<void>)[]): Promise<void> {
    for (const disruption of disruptions) await disruption();
    await this.#until(() => !!this.#replicas.leader);
  }

  /** If it can, it kills the leader as one of its writes lands, so that the reply is never seen. */
  async #killLeader(): Promise<void> {
    await this.#until(() => !!this.#replicas.leader);
    let writesLeft = 1 + this.#dice.below(2 * this.seeds.length);
    let killed: string | undefined;
    this.#onWrite = () => (killed ??= --writesLeft <= 0 ? this.#replicas.killLeader() : undefined);
    const deadline = Date.now() + AIM_MS;
    await this.#until(() => !!killed || Date.now() > deadline);
    this.#onWrite = undefined;
    this.setting.tally.add(DISRUPTIONS, `SIGKILL of the leader${killed ? ' as a write lands' : ''}`);
    await this.#until(() => !!(killed ??= this.#replicas.killLeader()));
    await this.#freeLease(killed!);
  }

  /** A living leader needs a long Lease on a busy machine, but nothing is learnt by waiting out a dead one's. */
  async #freeLease(holder: string): Promise<void> {
    // What it had sent to Octopus lands first, as it would while a Lease runs out.
    await sleep(500);
    const lease = await this.#kube.get(operatorNamespace, this.#lease);
    if (lease?.spec.holderIdentity !== holder) return;
    const { resourceVersion } = lease.metadata;
    await this.#kube.patch(operatorNamespace, lease, {
      metadata: { resourceVersion },
      spec: { holderIdentity: '' },
    });
  }

  async #restartApiServer(): Promise<void> {
    await this.#until(() => this.#replicas.ready);
    await sleep(500 + this.#dice.below(2_000));
    await this.setting.cluster.restartApiServer();
    await this.#untilKindsAreListed();
    // Left alone, the garbage collector would take up to half a minute to watch again.
    await this.setting.cluster.restartControllerManager();
    this.setting.tally.add(DISRUPTIONS, 'API server restart');
    this.#restarted = true;
  }

  /** The API server calls itself ready a moment before this. */
  async #untilKindsAreListed(): Promise<void> {
    const list = () => this.setting.cluster.kubectl(['api-resources', '--api-group', GROUP, '--output', 'name']);
    for (const deadline = Date.now() + 300_000; Date.now() < deadline; await sleep(500)) {
      const listed = await list().catch(() => '');
      if (definitions.every(({ plural }) => listed.includes(`${plural}.`))) return;
    }
    throw new Error("The API server does not list the operator's kinds");
  }

  async #until(condition: () => boolean): Promise<void> {
    for (const deadline = Date.now() + 300_000; !condition(); await sleep(100)) {
      if (Date.now() > deadline)
        throw new Error(`No replica leads. The log ends:\n${this.#replicas.log().slice(-3_000)}`);
    }
  }

  async #verdict(): Promise<Failure[]> {
    const log = this.#replicas.log();
    this.setting.tally.add('Leader elections', 'won', log.split('Started leading').length - 1);
    for (const { namespace, book } of this.#plays.values()) {
      const events = await this.#kube.events(namespace);
      this.setting.tally.add('Searched for secrets', 'Events', events.length);
      book.checkForLeaks('an Event', JSON.stringify(events));
      book.checkForLeaks('the log', log);
    }
    const failures = this.seeds.flatMap((seed) => {
      const plays = [...this.#plays.values()].filter((play) => play.seed === seed);
      const failed = this.#replicas.crashes.length > 0 ? plays : plays.filter(({ book }) => book.failures.size > 0);
      const findings = [...failed.flatMap(({ book }) => [...book.failures]), ...this.#replicas.crashes];
      return failed.length > 0 ? { seed, findings, trace: failed.flatMap((play) => traceOf(play, log)) } : [];
    });
    this.setting.tally.add('Searched for secrets', 'log lines', log.split('\n').length);
    return failures;
  }
}

const sound = <T extends Play>(plays: T[]) => plays.filter(({ book }) => book.failures.size === 0);

function traceOf({ book, octopus, namespace }: Play, log: string): string[] {
  const requests = octopus.requests.map(({ time, method, path, query, status, fault, body }) =>
    [new Date(time).toISOString(), method, `${path}?${query}`, status, fault && '(fault)', JSON.stringify(body)].join(
      ' ',
    ),
  );
  const logged = log
    .split('\n')
    .filter((line) => line.includes(`"${namespace}"`) || line.includes(' leading'))
    .map((line) => `${/\d{4}-[\d-]+T[\d:.]+Z/.exec(line)?.[0]} ${line}`);
  return [...book.journal, ...requests, ...logged].sort();
}
