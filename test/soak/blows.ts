/** The ways in which resources leave a cluster. */
import type { Dice } from './dice.js';
import { SET, type Holdings, type Part } from './holdings.js';
import type { Cascade } from './kube.js';

/** What a blow can do. Each deletion tells the oracle what the policies say at that moment. */
export interface Hands {
  holdings: Holdings;
  dice: Dice;
  /** Changes the policies of some of these, and may or may not give the operator time to see it. */
  changePolicies(documents: any[]): Promise<void>;
  /** Says that these are about to be deleted, by us or by Kubernetes. */
  condemn(documents: any[], options?: { orphaned?: boolean }): void;
  /** Deletes them, without waiting for finalizers. */
  remove(documents: any[], cascade: Cascade): Promise<void>;
  /** Waits until those that were removed or condemned are gone. */
  vanish(): Promise<void>;
  patch(document): Promise<void>;
  removeNamespace(cascade: Cascade): Promise<void>;
  restore(options: { status: boolean; owners: boolean }): Promise<void>;
}

export interface Blow {
  name: string;
  needs: Part[];
  strike(hands: Hands): Promise<void>;
}

const CASCADES: Cascade[] = ['Background', 'Foreground', 'Orphan'];

const inEachCascade = (
  what: string,
  needs: Part[],
  strike: (hands: Hands, cascade: Cascade) => Promise<void>,
): Blow[] =>
  CASCADES.map((cascade) => ({
    name: `deletes ${what}, --cascade=${cascade.toLowerCase()}`,
    needs,
    strike: (hands) => strike(hands, cascade),
  }));

const OF_RESOURCES = inEachCascade('resources', ['standalone'], async (hands, cascade) => {
  const targets = hands.dice.shuffled(hands.holdings.standalone).slice(0, 2 + hands.dice.below(4));
  await hands.changePolicies(targets);
  hands.condemn(targets);
  await hands.remove(targets, cascade);
});

const OF_SETS: Blow[] = [
  ...inEachCascade('a set', ['set'], async (hands, cascade) => {
    await hands.changePolicies([SET]);
    if (cascade !== 'Orphan') hands.condemn(hands.holdings.children());
    await hands.remove([SET], cascade);
  }),
  {
    name: 'orphans the resources of a set, then deletes them',
    needs: ['set'],
    async strike(hands) {
      await hands.changePolicies([SET]);
      await hands.remove([SET], 'Orphan');
      await hands.vanish();
      hands.condemn(hands.holdings.children(), { orphaned: true });
      await hands.remove(hands.holdings.children(), 'Background');
    },
  },
  {
    name: 'deletes a resource of a set',
    needs: ['set'],
    async strike(hands) {
      const targets = [hands.dice.pick(hands.holdings.children())];
      await hands.changePolicies([SET]);
      // The set still declares it, so whatever its policy, nothing is released.
      await hands.remove(targets, hands.dice.pick(CASCADES)!);
    },
  },
  {
    name: 'removes a row of a set',
    needs: ['set'],
    async strike(hands) {
      const { holdings } = hands;
      await hands.changePolicies([SET]);
      const removed = holdings.rows.splice(hands.dice.below(holdings.rows.length), 1);
      if (!holdings.set.suspend) hands.condemn(holdings.children(removed));
      await hands.patch(SET);
    },
  },
];

/** Some backup tools keep owner references, which then name a set's old uid, and some drop them. */
const RESTORES: Blow[] = [true, false].flatMap((status) =>
  [true, false].map((owners) => ({
    name: `restores a backup ${status ? 'with' : 'without'} status, ${owners ? 'with' : 'without'} owner references`,
    needs: ['standalone', 'set'],
    async strike(hands) {
      await hands.changePolicies([SET, hands.dice.pick(hands.holdings.standalone)]);
      await hands.restore({ status, owners });
    },
  })),
);

/** Nothing follows these. */
export const OF_NAMESPACES = inEachCascade('the namespace', ['standalone', 'set'], async (hands, cascade) => {
  const { standalone, children } = hands.holdings;
  await hands.changePolicies([SET, ...standalone]);
  hands.condemn([...standalone, ...children()]);
  await hands.removeNamespace(cascade);
});

export const BLOWS = [...OF_RESOURCES, ...OF_SETS, ...RESTORES, ...OF_NAMESPACES];

/** Seeds take the blows in turn, so that a short run has them all. After that, a second meets what the first has left. */
export function blowsOf(seed: number, dice: Dice): Blow[] {
  const first = BLOWS[seed % BLOWS.length];
  if (seed < BLOWS.length || OF_NAMESPACES.includes(first)) return [first];
  return [first, dice.pick(BLOWS.filter(({ needs }) => needs.every((part) => first.needs.includes(part))))!];
}
