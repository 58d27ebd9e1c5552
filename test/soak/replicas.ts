import { ROOMY, startOperator, type OperatorProcessOptions } from '../cluster/operator.js';

type Operator = ReturnType<typeof startOperator>;

function leads(operator: Operator): boolean {
  const log = operator.log();
  return log.lastIndexOf('Started leading') > log.lastIndexOf('Stopped leading');
}

/** Two replicas of the operator. One that is killed is replaced, as a Deployment would. */
export class Replicas {
  /** How each replica ended that was not told to. */
  readonly crashes: string[] = [];
  readonly #running = new Set<Operator>();
  readonly #all: Operator[] = [];

  constructor(private readonly options: OperatorProcessOptions) {
    this.#start();
    this.#start();
  }

  get leader(): Operator | undefined {
    return [...this.#running].find(leads);
  }

  /** Whether one leads and the other waits its turn. */
  get ready(): boolean {
    return (
      !!this.leader && [...this.#running].every((operator) => / leading|Another replica leads/.test(operator.log()))
    );
  }

  log = () => this.#all.map((operator) => operator.log()).join('\n');

  /** Gives the name under which it held the Lease; undefined when none leads. */
  killLeader(): string | undefined {
    const { leader } = this;
    if (!leader) return undefined;
    this.#running.delete(leader);
    leader.signal('SIGKILL');
    this.#start();
    return /"identity":"([^"]+)"/.exec(leader.log())![1];
  }

  async stop(): Promise<void> {
    this.#running.clear();
    await Promise.all(this.#all.map((operator) => operator.stop('SIGKILL')));
  }

  #start(): void {
    const operator = startOperator({ ...this.options, nodeFlags: [ROOMY] });
    this.#running.add(operator);
    this.#all.push(operator);
    void operator.exited.then((code) => {
      if (!this.#running.delete(operator)) return;
      this.crashes.push(`A replica exited by itself with code ${code}: ${operator.log().slice(-1_000)}`);
      if (this.crashes.length < 10) this.#start();
    });
  }
}
