/** The resources whose status does not say whether Octopus matches them now. */
import { conditionOf } from '../../controller/conditions.js';
import type { Managed } from '../../controller/managed/resource.js';
import { kindOf } from '../../kinds/registry.js';
import { stateOf } from './status.js';

export interface Uncompared {
  resource: Managed;
  why: string;
  /** It is paused or ignored, which is no failure. */
  isByChoice: boolean;
}

function uncompared(resource: Managed): Uncompared | undefined {
  const { word, detail, mood } = stateOf(resource);
  const { suspend, driftPolicy, observeOnly } = resource.spec ?? {};
  if (word === 'Suspended') return { resource, why: detail, isByChoice: true };
  // Its drift is shown, and fails the command.
  if (conditionOf(resource, 'Drifted')?.status === 'True') return undefined;
  if (mood === 'ready') {
    const drifted = conditionOf(resource, 'Drifted');
    return drifted?.reason === 'NotChecked' ? { resource, why: drifted.message, isByChoice: true } : undefined;
  }
  const isByChoice = !!suspend || (driftPolicy === 'Ignore' && !observeOnly);
  return { resource, why: detail ? `${word}. ${detail}` : word, isByChoice };
}

export const uncomparedAmong = (resources: Managed[]): Uncompared[] =>
  resources.filter(({ kind }) => kindOf(kind)).flatMap((resource) => uncompared(resource) ?? []);
