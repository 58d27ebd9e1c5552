/** Which value of a variable wins. */
import type { Tenant } from './project.js';
import { isOpaque, type Environment } from './space.js';
import type { Process, Step } from './steps.js';
import type { Target } from './targets.js';
import type { Dimension, Value } from './values.js';

/** Where a value is wanted. Null means that there is none, such as no tenant; undefined, that it could be any. */
export interface Situation {
  environment: Environment;
  process?: Process | null;
  step?: Step | null;
  channel?: { name: string; keys: string[] } | null;
  tenant?: Tenant | null;
  target?: Target | null;
}

/** Undefined where the situation leaves it open. */
export type Answer = boolean | undefined;

export function isAmong(wanted: string[], held: string[] | null | undefined): Answer {
  if (!held) return held === null ? false : undefined;
  return wanted.some((key) => held.includes(key)) || (wanted.some(isOpaque) ? undefined : false);
}

const stepTags = ({ step }: Situation) => step?.parent.targetTags?.map((tag) => tag.toLowerCase()) ?? [];

function matches(dimension: Dimension, keys: string[], situation: Situation): Answer {
  const { environment, process, step, channel, tenant } = situation;
  // A step without target tags runs on no target, and for none.
  const target = step && stepTags(situation).length === 0 ? null : situation.target;
  switch (dimension) {
    case 'environments':
      return isAmong(keys, [environment.key]);
    case 'processes':
      return isAmong(keys, process && process.keys);
    case 'steps':
      return isAmong(keys, step && step.keys);
    case 'channels':
      return isAmong(keys, process?.runbook === undefined ? channel && channel.keys : null);
    case 'tenantTags':
      return isAmong(keys, tenant && tenant.tags);
    case 'targets':
      return isAmong(keys, target && [target.key]);
    case 'targetTags': {
      const tags = stepTags(situation);
      // Each target of the step has one of the step's tags.
      return (
        (!target && tags.length > 0 && tags.every((tag) => keys.includes(tag))) || isAmong(keys, target && target.tags)
      );
    }
  }
}

export function applies({ limits }: Value, situation: Situation): Answer {
  let answer: Answer = true;
  for (const [dimension, keys] of limits) {
    const match = matches(dimension, keys, situation);
    if (match === false) return false;
    answer &&= match;
  }
  return answer;
}

/** Each outweighs all below it together, as in Octopus's .NET client. */
const WEIGHTS: Record<Dimension, number> = {
  steps: 1e7,
  targets: 1e6,
  targetTags: 1e4,
  tenantTags: 1000,
  environments: 100,
  channels: 10,
  processes: 5,
};
const TAG_OF_THE_STEP = 1e5;
const OWNERS: Record<Value['owner'], number> = { tenant: 1002, project: 1, library: 0, template: -1 };

export function rankOf({ owner, limits }: Value, situation?: Situation): number {
  let rank = OWNERS[owner];
  for (const [dimension, keys] of limits) {
    const isTargeted = dimension === 'targetTags' && situation && isAmong(keys, stepTags(situation));
    rank += isTargeted ? TAG_OF_THE_STEP : WEIGHTS[dimension];
  }
  return rank;
}

export interface Choice {
  winner?: Value;
  /** They apply as strongly as the winner and say something else, so Octopus may take any. */
  tied: Value[];
  /** They apply, and lose. The strongest is first. */
  beaten: Value[];
  /** They would not lose, and the situation leaves open whether they apply. */
  possible: Value[];
}

export const saySame = ({ content: a }: Value, { content: b }: Value) =>
  !!a && !!b && 'text' in a && 'text' in b && a.text === b.text;

export function choose(values: Value[], situation: Situation): Choice {
  const sure: Value[] = [];
  const open: Value[] = [];
  for (const value of values) {
    const answer = value.content ? applies(value, situation) : false;
    if (answer !== false) (answer ? sure : open).push(value);
  }
  const rank = (value: Value) => rankOf(value, situation);
  const [winner, ...others] = sure.sort((a, b) => rank(b) - rank(a));
  const isRival = (value: Value) => !winner || (rank(value) >= rank(winner) && !saySame(value, winner));
  return {
    winner,
    tied: others.filter(isRival),
    beaten: others.filter((value) => !isRival(value)),
    possible: open.filter(isRival),
  };
}

const ways = ({ owner, limits }: Value) => limits.length + Number(owner === 'tenant');

/** Octopus's manual says that a value scoped in more ways wins, and its client's weights say otherwise. */
export const isInDoubt = ({ winner, beaten }: Choice) =>
  !!winner && beaten.some((value) => ways(value) > ways(winner) && !saySame(value, winner));
