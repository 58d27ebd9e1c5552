import { Unknown, type Lab } from './lab.js';

export type Answer = boolean | number | 'nulls' | 'null' | 'absent';

export interface Experiment {
  /** What the answer says, in the report. */
  asks: string;
  /** What it takes besides a scratch project, where that is not always there. */
  needs?: string;
  run(lab: Lab): Promise<Answer> | Answer;
}

/** The answer that all the observations agree on. */
export function unanimous(...observations: boolean[]): boolean {
  if (new Set(observations).size !== 1) throw new Unknown('inconclusive', 'It holds in some cases and not in others');
  return observations[0]!;
}
